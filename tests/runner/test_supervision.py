import os
import signal
from pathlib import Path

import pytest

from lslsuite import read_recording
from support import peers
from support.processes import alive, posix_only, until

SESSION = """
[apps.eeg]
run = "outlet sim"
name = "--name with 'quotes' & $(things)"

[apps.cues]
run = "paradigm graz"
trials = {trials}
lead_in = 0
cross = 0.2
cue = 0.2
imagery = 0.2
rest = [0.1, 0.1]

[[stage]]
kind = "calibrate"
apps = ["eeg", "cues"]
"""


def start(launch, text=None, **options):
    Path("s.toml").write_text(text or SESSION.format(trials=1000))
    return launch("run", "s.toml", "--headless", "--out", "out", "--json", **options)


def under_way(launch, text=None):
    """A runner in mid-stage, and its children by a word of their command."""
    runner = start(launch, text).says("Recording")
    until(lambda: any(event.text == "103" for event in recording().events()), "a cue")
    return runner, {word: c for c in runner.family() for word in ("sim", "graz", "record") if word in c.cmdline()}


def recording():
    return read_recording(next(Path("out").glob("*.xdf")))


def test_stages_record_their_own_streams_whole_and_overwrite_nothing(launch):
    Path("out").mkdir()
    Path("out", "sub-P001_ses-S001_task-calibrate_run-001_eeg.xdf").write_text("precious")
    stage = SESSION[SESSION.index("[[stage]]") :]
    with peers.Feeder(peers.source("stranger")) as stranger, peers.Feeder(peers.source("pulse", "PPG")):
        result = start(launch, "streams = ['pulse']\n" + SESSION.format(trials=2) + stage).finish().json
        assert not stranger.outlet.have_consumers()
    assert [name[-15:] for name in result["recordings"]] == ["run-002_eeg.xdf", "run-003_eeg.xdf"]
    uids = set()
    for path in result["recordings"]:
        run = read_recording(path)
        assert {s.description.name for s in run.streams if s.description.type != "Status"} == {
            "graz",
            "pulse",
            run.eeg().name,
        }
        events, eeg = run.events(), run.eeg()
        assert (events[0].text.split()[0], events[-1].text) == ("display", "end")
        assert eeg.name == "--name with 'quotes' & $(things)"
        assert eeg.stamps[0] < events[0].time < events[-1].time < eeg.stamps[-1]
        uids.add(run.select("EEG")[0].description.uid)
    assert len(uids) == 1, "the amplifier stays connected between stages"
    assert next(Path("out").glob("*001_eeg.xdf")).read_text() == "precious"


@pytest.mark.parametrize(
    ("word", "key", "name"), [("graz", "", "'cues' (paradigm graz)"), ("sim", "restart = false", "'eeg' (outlet sim)")]
)
def test_an_app_that_must_not_be_restarted_is_named_and_ends_the_session(launch, word, key, name):
    runner, children = under_way(launch, SESSION.format(trials=1000).replace("[apps.eeg]", f"[apps.eeg]\n{key}"))
    children[word].kill()
    outcome = runner.finish()
    assert outcome.status == 1
    assert f"error: the app {name} failed" in outcome.err
    assert not any(map(alive, children.values()))
    assert not recording().damage


@posix_only
@pytest.mark.long
def test_a_frozen_app_is_named(launch):
    runner, children = under_way(launch)
    children["graz"].suspend()
    assert "error: the app 'cues' (paradigm graz) is frozen" in runner.finish().err
    assert not any(map(alive, children.values()))


def test_a_killed_runner_leaves_no_child_and_a_whole_recording(launch):
    runner, children = under_way(launch)
    assert len(children) == 3
    runner.kill()
    until(lambda: not any(map(alive, children.values())), "the children to end")
    assert not recording().damage
    assert next(Path("out").glob("*.xdf")).read_bytes().count(b"<sample_count>") == len(recording().streams)


def test_ctrl_c_stops_the_recorder_last(launch):
    runner, children = under_way(launch)
    assert runner.stop(signal.SIGINT).json["completed"] is False
    assert not any(map(alive, children.values()))
    assert recording().events()[-1].text.startswith("abort")


def test_an_apps_refusal_reaches_the_user(launch):
    Path("a.edf").write_text("no EDF")
    text = "[apps.old]\nrun = 'outlet replay'\nfile = 'a.edf'\n"
    text += "[[stage]]\nkind = 'calibrate'\napps = ['old']\nuntil = 'old'"
    assert start(launch, text).finish().refused("the app 'old' (outlet replay) failed", "a.edf is damaged")


def test_a_stream_that_never_comes_is_named(launch):
    text = "ready_timeout = 15\nstreams = ['Emotiv']\n[[stage]]\nkind = 'calibrate'\nseconds = 1"
    assert start(launch, text).finish().refused("'recorder'", "no stream named 'Emotiv' was found")


@posix_only
def test_a_terminal_gets_a_live_table(launch):
    screen, terminal = os.openpty()
    try:
        os.set_blocking(screen, False)
        start(launch, stderr=terminal, env={**os.environ, "TERM": "xterm", "COLUMNS": "150"})
        shown = b""

        def shows():
            nonlocal shown
            try:
                shown += os.read(screen, 65536)
            except BlockingIOError:
                return False
            return all(text in shown for text in (b"paradigm graz", b"running", b"2/1000", b"128 Hz", b"Markers"))

        assert until(shows, lambda: shown.decode(errors="replace")[-3000:])
    finally:
        os.close(screen)
        os.close(terminal)
