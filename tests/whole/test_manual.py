"""What the manual shows is checked against the product."""

import json
import os
import re
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest

from lslsuite.cli.command import read_arguments
from lslsuite.cli.main import find_command
from lslsuite.runner.session_file import load_session
from support import peers
from support.installing import uv
from support.processes import ROOT
from support.recordings import WINDOW, imagery, write_xdf

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@each_page
def test_commands_and_sessions_are_valid(page):
    for line in "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines():
        if found := re.match(r"(?:uv run )?lslsuite (\w.*)", line):
            command, words = find_command(shlex.split(found[1], comments=True))
            assert isinstance(read_arguments(command, words)[0], command.settings)
    for text in blocks(page, "toml"):
        if text.startswith("version = ") and "[[stage]]" in text:
            Path("example.toml").write_text(text, encoding="utf-8")
            assert load_session(Path("example.toml")).stages


@each_page
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_plugins_work_as_a_package_of_their_own(launch):
    (outlet, pipeline), (project,) = (blocks(ROOT / "docs" / "plugins.md", kind) for kind in ("python", "toml"))
    assert len((outlet + project).splitlines()) < 30
    more = "entry-points.'lslsuite.pipelines'.power = 'power:BandPower'\n"
    more += "[tool.setuptools]\npy-modules = ['sine', 'power']\n"
    Path("package").mkdir()
    for name, text in {"sine.py": outlet, "power.py": pipeline, "pyproject.toml": project + more}.items():
        Path("package", name).write_text(text)
    uv("pip", "install", "--python", sys.executable, "--target", "site", "./package")
    env = {**os.environ, "PYTHONPATH": str(Path("site").absolute())}

    assert "A 10 Hz test signal." in launch("outlet", env=env).finish().out
    sine = launch("outlet", "sine", "--amplitude", 50, env=env)
    assert np.std(peers.Tap("sine", "EEG").wait(250).values[:250]) == pytest.approx(50 / np.sqrt(2), rel=0.01)
    assert sine.stop().status == 0

    training = launch(
        "train", write_xdf("a.xdf", *imagery()), "--pipeline", "power", "--out", "m", *WINDOW, "--json", env=env
    )
    assert training.finish().json["above_chance"]
    assert json.loads(Path("m").read_text())["filter"]["band"] == [8, 13]
    assert launch("evaluate", "m", "a.xdf").finish().refused("no pipeline is called 'power'")
