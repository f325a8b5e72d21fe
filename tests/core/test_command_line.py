import subprocess
import sys
from types import SimpleNamespace

import pytest

from lslsuite.cli.main import COMMANDS, main
from lslsuite.cli.quick_edit import without_quick_edit
from lslsuite.core import plugins

APPS = [f"{family} {name}" for family in plugins.APP_FAMILIES for name in plugins.names(family)]


@pytest.mark.parametrize("command", [name for name in COMMANDS if name not in plugins.APP_FAMILIES] + APPS)
def test_every_command_has_help_and_takes_json(command, capsys):
    with pytest.raises(SystemExit) as stopped:
        main([*command.split(), "--help"])
    assert stopped.value.code == 0
    assert "--json" in capsys.readouterr().out


def test_a_family_lists_its_plugins(cli):
    listed = {item["name"]: item["summary"] for item in cli("outlet", "--json").json["outlets"]}
    assert "real time" in listed["replay"]
    assert "graz" in cli("paradigm").out


def test_help_loads_no_heavy_library():
    code = "import sys; from lslsuite.cli.main import main; main(['--help']); print(*sys.modules, file=sys.stderr)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stderr.split()
    assert not {"numpy", "pydantic", "pylsl", "outlets", "paradigms"} & set(loaded)


@pytest.mark.parametrize(("is_console", "modes"), [(1, [0x1B7, 0x1F7]), (0, [])])
def test_quick_edit_is_off_while_an_app_runs_and_back_after_an_error(is_console, modes):
    seen = []

    def get_mode(handle, mode):
        mode.contents.value = 0x1F7
        return is_console

    kernel = SimpleNamespace(
        GetStdHandle=lambda which: 3, GetConsoleMode=get_mode, SetConsoleMode=lambda handle, mode: seen.append(mode)
    )
    with pytest.raises(KeyError), without_quick_edit(kernel):
        assert seen == modes[:1]
        raise KeyError
    assert seen == modes
