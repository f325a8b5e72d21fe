"""The demo as a user gets it: installed, outside the checkout, beside a lab's own `paradigms` folder."""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from lslsuite import read_recording
from support.installing import uv
from support.processes import ROOT

pytestmark = pytest.mark.long
SCRIPTS = Path("env", "Scripts" if sys.platform == "win32" else "bin")


def install(*words):
    uv("venv", "env", "--python", sys.executable)
    uv("pip", "install", "--python", "env", *words)
    for folder in ("paradigms", "outlets"):
        Path(folder).mkdir()
        Path(folder, "__init__.py").write_text("raise SystemExit('shadowed')")


def check_demo(outcome):
    result = outcome.json
    assert result["completed"]
    assert sorted(path.suffix for path in Path("out").iterdir() if path.is_file()) == [".html", ".json", ".xdf", ".xdf"]
    assert "Simulated EEG" in Path("out", "report.html").read_text(encoding="utf-8")
    scores = {score["title"]: score for score in result["stages"][-1]["result"]["scores"]}
    assert scores["Cross-validation"]["above_chance"]
    assert scores["Live decisions"]["accuracy"] >= 0.75
    feedback = read_recording(result["recordings"][1])
    assert {s.description.type for s in feedback.streams} == {"EEG", "Markers", "Decisions", "Commands", "Status"}
    return feedback.events()[0].text


def test_from_a_wheel_with_only_its_declared_dependencies(launch):
    uv("build", "--wheel", "--out-dir", "dist", ROOT)
    install(*Path("dist").glob("*.whl"))
    outcome = launch.program(SCRIPTS / "lslsuite", "demo", "--out", "out", "--json").finish(300)
    assert "Running without a window" in outcome.err
    assert check_demo(outcome).startswith("display window=0")


def test_from_a_git_url_with_a_window(launch, display):
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    commit = subprocess.run(["git", "-C", ROOT, "rev-parse", "HEAD"], capture_output=True, text=True, check=True)
    install("--no-deps", f"lslsuite @ git+{ROOT.as_uri()}@{commit.stdout.strip()}")
    # PsychoPy takes over a gigabyte, so the dependencies are borrowed from the tests' environment.
    (next(Path("env").rglob("site-packages")) / "borrowed.pth").write_text(sysconfig.get_path("purelib") + os.linesep)
    env = display.env | {"LP_NO_RAST": "true"}  # Nobody looks at these pixels, so Mesa need not compute them.
    outcome = launch.program(SCRIPTS / "lslsuite", "demo", "--out", "out", "--json", env=env).finish(300)
    assert check_demo(outcome).startswith("display window=1")
