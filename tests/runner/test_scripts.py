"""A user's own script as a stage."""

import json
import sys
from pathlib import Path

import psutil
import pytest

from lslsuite import read_recording
from support import sessions
from support.processes import alive, posix_only, until

SESSION = """
[apps.task]
run = "script"
file = "lab/oddball.py"
streams = ["its-markers"]
{more}
[[stage]]
kind = "calibrate"
apps = ["task"]
"""

HASTY = """
import sys, time, pylsl, stimuli

def main():
    outlet = pylsl.StreamOutlet(pylsl.StreamInfo("its-markers", "Markers", 1, 0, "string", "odd"))
    outlet.push_sample([open("conditions.txt").read()])
    while not stimuli.Path("enough").exists():
        time.sleep(0.02)
    outlet.push_sample([sys.argv[1]])

if __name__ == "__main__":
    main()
    sys.exit(0)
"""

STUBBORN = """
import os, signal, subprocess, sys, time
signal.signal(signal.SIGINT, signal.SIG_IGN)
helper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"])
open("pids.part", "w").write(f"{os.getpid()} {helper.pid}")
os.rename("pids.part", "pids")
time.sleep(300)
"""


def write(script, more=""):
    Path("lab").mkdir(exist_ok=True)
    Path("lab/oddball.py").write_text(script)
    Path("s.toml").write_text(SESSION.format(more=more))


def test_a_script_that_waits_for_nobody_loses_neither_its_first_nor_its_last_marker(launch):
    write(HASTY, f"arguments = ['--last one']\npython = {json.dumps(sys.executable)}")
    Path("lab/stimuli.py").write_text("from pathlib import Path")
    Path("lab/conditions.txt").write_text("first")
    driver = sessions.Driver(launch, "s.toml", "--out", "out")
    driver.state(lambda state: "its-markers" in [stream.name for stream in state.streams])
    Path("lab/enough").touch()
    result = driver.finish().result
    assert result["completed"]
    assert [event.text for event in read_recording(result["recordings"][0]).events()] == ["first", "--last one"]
    assert not [message.text for message in driver.all("message") if message.warning]


def test_a_failure_is_named_and_so_is_a_stream_that_never_came(cli):
    write("print('error: not ours')\n1 / 0")
    outcome = cli("script", "lab/oddball.py")
    assert outcome.status == 1
    assert "error: oddball.py ended with exit status 1: ZeroDivisionError: division by zero" in outcome.err
    write("pass")
    assert cli("script", "lab/oddball.py", "--streams", "odd").refused("ended without having published odd")


@pytest.mark.parametrize(
    ("more", "message"),
    [("python = 'nowhere/python'", "[apps.task] python: "), ("stream = 'x'", "did you mean 'streams'?")],
)
def test_a_wrong_key_is_named_before_anything_starts(cli, more, message):
    write("", more)
    assert cli("run", "s.toml", "--check").refused(message)


@posix_only
def test_a_script_and_what_it_started_end_even_if_their_keeper_is_killed(launch):
    write(STUBBORN)
    keeper = launch("script", "lab/oddball.py")
    until(Path("lab/pids").exists)
    processes = [psutil.Process(int(pid)) for pid in Path("lab/pids").read_text().split()]
    keeper.kill()
    until(lambda: not any(map(alive, processes)), "the script and its helper to end")
