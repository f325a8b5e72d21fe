"""Self-paced SSVEP commands on real people, beside plain and filter-bank CCA.

Run it with LSLSUITE_TEST_DATA set; see docs/development.md. Name any of the parts at the end of this file to run only
those. The part "live" takes four minutes, and keeps its streams on this PC.
"""

import io
import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path

import numpy as np
from scipy import signal
from threadpoolctl import threadpool_limits

from lslsuite import Decoder, load_model, read_recording
from lslsuite.cli.main import main
from lslsuite.decoding.online.command_rule import CommandRule
from lslsuite.decoding.online.commander import Commander
from lslsuite.decoding.online.replay import replay_commands
from lslsuite.dsp.filters import CausalFilter, band_pass

DATA = Path(os.environ["LSLSUITE_TEST_DATA"])
RUNS = sorted((DATA / "ssvep-kalunga").glob("*.fif"))
WORDS = {"13": "left", "17": "forward", "21": "right"}
COMMANDS = ",".join(f"{label}={word}" for label, word in WORDS.items())
WHEELS = {(-1, 1): "left", (1, 1): "forward", (1, -1): "right"}
EVENTS = "13=13,17=17,21=21,rest=rest"
SCORED = (3.0, 5.5)
"""Seconds after a cue."""
LIVE_SESSION = """
quality_check = false
apps.eeg = {{ run = "outlet replay", file = {run} }}
apps.decoder = {{ run = "decode", model = {model}, stream = "replay", commands = "{commands}" }}
apps.robot = {{ run = "actuator robot", driver = "sim", stream = "decoder", armed = true }}
stage = [{{ kind = "feedback", apps = ["eeg", "decoder", "robot"], until = "eeg" }}]
"""
SCRATCH = tempfile.TemporaryDirectory()


def lslsuite(*words):
    with redirect_stdout(io.StringIO()) as printed, redirect_stderr(io.StringIO()) as errors:
        status = main([*map(str, words), "--json"])
    assert not status, errors.getvalue()
    return json.loads(printed.getvalue())


def other_runs(run):
    return tuple(other for other in RUNS if other != run and other.name[:3] == run.name[:3])


@cache
def trained(files, *flags, events=EVENTS):
    model = Path(tempfile.mkdtemp(dir=SCRATCH.name)) / "model.json"
    lslsuite("train", *files, "--pipeline", "ssvep", "--events", events, "--out", model, *flags)
    return model


def decoded(model, run, *flags):
    commands = lslsuite("decode", model, "--file", run, "--commands", COMMANDS, *flags)["commands"]
    return np.array([command["time"] for command in commands]), np.array([command["word"] for command in commands])


@cache
def cues(run):
    recording = read_recording(run)
    return [(event.time - recording.eeg().stamps[0], event.text) for event in recording.events()]


def rests(run):
    """Each unbroken series of rest trials, from the scored span of its first to that of its last."""
    spans, previous = [], None
    for time, label in cues(run):
        if label == "rest":
            start = spans.pop()[0] if previous == "rest" else time + SCORED[0]
            spans.append((start, time + SCORED[1]))
        previous = label
    return spans


def activations(times):
    """Commands less than a second apart are one."""
    return int(np.sum(np.diff(times, prepend=-np.inf) > 1))


def tally(run, times, words):
    """A trial is right or wrong by most of its commands."""
    counts = Counter()
    for time, label in cues(run):
        if label in WORDS:
            given = words[(times >= time + SCORED[0]) & (times <= time + SCORED[1])]
            counts["trials"] += 1
            if len(given):
                counts["right" if np.mean(given == WORDS[label]) > 0.5 else "wrong"] += 1
    for start, end in rests(run):
        counts.update(false=activations(times[(times >= start) & (times <= end)]), minutes=(end - start) / 60)
    return counts


def delays(run, times, words):
    """From each cue to its first right command, where there is one in time."""
    for time, label in cues(run):
        right = times[(words == WORDS.get(label, "")) & (times > time) & (times <= time + SCORED[1])]
        yield from right[:1] - time


def show(title, commands_for):
    people, waits = {}, []
    for run in RUNS:
        commands = commands_for(run)
        people.setdefault(run.name[:3], Counter()).update(tally(run, *commands))
        waits += delays(run, *commands)
    total = sum(people.values(), Counter())
    print(
        f"{title:26} {total['right'] / total['trials']:.1%} right, {total['wrong'] / total['trials']:.1%} wrong of "
        f"{total['trials']}; {total['false'] / total['minutes']:.2f} false a minute "
        f"({total['false']} in {total['minutes']:.1f}); median delay {np.median(waits):.1f} s; right by person:",
        *(f"{counts['right'] / counts['trials']:.0%}" for counts in people.values()),
        flush=True,
    )


@cache
def correlations(run, low):
    """Every 0.25 s, the canonical correlation of the last 3 s with each frequency and its second harmonic."""
    eeg = read_recording(run).eeg()
    data, length = CausalFilter(band_pass(low, 45, eeg.rate)).process(eeg.data.astype(float)), round(3 * eeg.rate)
    phases = 2 * np.pi * np.outer(np.arange(length) / eeg.rate, (1, 2))
    references = [np.linalg.qr(np.hstack([np.sin(int(f) * phases), np.cos(int(f) * phases)]))[0] for f in WORDS]
    ends, found = np.arange(length, len(data), round(eeg.rate / 4)), []
    for window in (data[end - length : end] for end in ends):
        whitener = np.linalg.inv(np.linalg.cholesky(window.T @ window))
        found.append([np.linalg.norm(whitener @ (window.T @ reference), 2) for reference in references])
    return ends / eeg.rate, np.array(found)


def cca(run):
    return correlations(run, 6)


def filter_bank_cca(run):
    """With the sub-band weights of Chen et al. 2015."""
    bands = [correlations(run, low) for low in (8, 16, 24)]
    return bands[0][0], np.sqrt(sum((n**-1.25 + 0.25) * found**2 for n, (_, found) in enumerate(bands, 1)))


def baseline(scores_of, run):
    """A command needs 3.5 SD over the rest of the person's other runs, for 0.5 s."""
    at_rest = []
    for other in other_runs(run):
        times, scores = scores_of(other)
        at_rest += [row for start, end in rests(other) for row in scores[(times >= start) & (times <= end)]]
    times, scores = scores_of(run)
    standard = (scores - np.mean(at_rest, axis=0)) / np.std(at_rest, axis=0)
    best = np.where(standard.max(axis=1) > 3.5, standard.argmax(axis=1), -1)
    held = (best >= 0) & (best == np.roll(best, 1))
    return times[held], np.array(list(WORDS.values()))[best[held]]


def steering():
    show("ssvep", lambda run: decoded(trained(other_runs(run)), run))
    show("CCA", lambda run: baseline(cca, run))
    show("filter-bank CCA", lambda run: baseline(filter_bank_cca, run))


def variants():
    show("one training run", lambda run: decoded(trained(other_runs(run)[:1]), run))
    show("no trials of rest", lambda run: decoded(trained(other_runs(run), events="13=13,17=17,21=21"), run))
    show("O1 and O2 only", lambda run: decoded(trained(other_runs(run), "--channels", "O1,O2"), run))
    show("artifact gate off", lambda run: decoded(trained(other_runs(run)), run, "--gate", "off"))


def strangers():
    """EEG of other people, who saw no flicker. It is resampled, and no check rejects any window."""
    models = [load_model(trained(other_runs(run))) for run in RUNS if "run1" in run.name]
    for title, pattern in (("eyes open", "S*R01.edf"), ("eyes closed", "S*R02.edf"), ("imagery", "S*R04.edf")):
        false = minutes = 0
        for number, path in enumerate(sorted((DATA / "eegmmidb").glob(pattern))):
            model = models[number % len(models)]
            eeg = read_recording(path).eeg().pick(model.channels, path.name)
            data = signal.resample_poly(eeg.data.astype(float), round(model.rate), round(eeg.rate))
            decoder = Decoder(model, gate="off", level_check=False)
            commander = Commander(decoder, [WORDS.get(label) for label in model.classes], CommandRule())
            played = list(replay_commands(decoder, commander, data, np.arange(len(data)) / model.rate))
            false += activations([decision.stamp for decision, word in played if word])
            minutes += sum(not decision.rejected for decision, _ in played) * CommandRule().step / 60
        print(f"no flicker, {title:14} {false / minutes:.2f} false a minute ({false} in {minutes:.1f})", flush=True)


def live():
    """One held-out run in real time: replay, decoder, simulated robot and recorder, each a process of its own."""
    run, folder = DATA / "ssvep-kalunga" / "P04_run2_raw.fif", Path(SCRATCH.name)
    model, session = trained(other_runs(run)), folder / "live.toml"
    session.write_text(LIVE_SESSION.format(run=json.dumps(str(run)), model=json.dumps(str(model)), commands=COMMANDS))
    command = [sys.executable, "-m", "lslsuite", "run", session, "--headless", "--out", folder, "--json"]
    result = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    recording = read_recording(result["recordings"][0])
    origin = recording.events("replay-markers")[0].time - cues(run)[0][0]
    (commands,), (pose,) = recording.select("Commands"), recording.select("Pose")
    driven = np.array([WHEELS.get(tuple(wheels), "") for wheels in np.sign(pose.values[:, 3:]).tolist()])
    for title, times, words in (
        ("decode --file", *decoded(model, run)),
        ("live commands", commands.stamps - origin, commands.values[:, 0]),
        ("robot's wheels", pose.stamps[driven != ""] - origin, driven[driven != ""]),
    ):
        found = tally(run, times, words)
        print(f"{title:26} {found['right']} right, {found['wrong']} wrong of {found['trials']}; {found['false']} false")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (steering, variants, strangers, live)}
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    from support.isolation import isolate

    isolate()
    with threadpool_limits(1), SCRATCH:
        for name in sys.argv[1:] or parts:
            parts[name]()
