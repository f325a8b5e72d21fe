"""What a person waits for: from the start of an intent to its command, and from its end to the stop.

Run it with LSLSUITE_TEST_DATA set. Name imagery, ssvep or switches to run only that. It uses no LSL.

An intent is taken to start with its cue and to end with its trial, so both waits include the person's reaction.
Only trials that gave the right command count. The stop comes when a machine's hold runs out with no renewal, and
counts as zero where that was before the trial's end. Each run is decoded by a model of the person's other runs.
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import commands
import mne
import numpy as np
import ssvep
from threadpoolctl import threadpool_limits

from lslsuite import load_model, read_recording
from lslsuite.decoding.online.activations import trial_outcome
from lslsuite.decoding.online.command_rule import CommandRule
from lslsuite.decoding.training.cues import find_cues
from lslsuite.decoding.training.fit_prior import HANDS

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.recordings import acted, write_xdf

HOLD = 0.5
IMAGERY_SECONDS, GAZE_SECONDS, REST_SECONDS = 4.1, 5.0, 6.0


def waits(delays, seconds):
    """``delays`` are those of a trial's right commands after its cue, up to the next cue for that command."""
    breaks = np.flatnonzero((np.diff(delays) > HOLD) & (delays[:-1] + HOLD > seconds))
    last = delays[breaks[0]] if len(breaks) else delays[-1]
    return delays[0], max(last + HOLD - seconds, 0)


def show(title, found, trials):
    cells = [f"{np.median(times):.1f} s ({np.percentile(times, 90):.1f})" for times in np.transpose(found)]
    print(f"{title:44}{len(found)} of {trials} trials; start, stop: {', '.join(cells)}", flush=True)


def imagery(folder):
    data, rules = ssvep.DATA / "eegmmidb", {"auto": CommandRule(), "auto, --recent 0": CommandRule(recent=0)}
    found, trials = {name: [] for name in rules}, 0
    for person in commands.with_priors(data, folder):
        for held in commands.RUNS:
            model, recording = commands.trained(data, person, held, folder), data / f"{person}R{held:02d}.edf"
            recording = read_recording(recording)
            cues = find_cues(recording, HANDS, None)
            trials += len(cues)
            given = commands.commands(model, recording.eeg(), [], rules.values())
            for name, (stamps, words) in zip(rules, given, strict=True):
                for cue in cues:
                    if trial_outcome(stamps - cue.time, words == cue.label, model.window) == "right":
                        delays = stamps[words == cue.label] - cue.time
                        found[name].append(waits(delays[(delays > 0) & (delays < 8.3)], IMAGERY_SECONDS))
    for name in rules:
        show(name, found[name], trials)


def gaze(folder):
    """These people often kept looking after a trial had ended. So each trial is spliced into their own rest."""
    found, trials = [], 0
    for run in ssvep.RUNS:
        model, cues = load_model(ssvep.trained(ssvep.other_runs(run))), ssvep.cues(run)
        eeg = read_recording(run).eeg()
        rest = _stretch(eeg, ssvep.rests(run)[0][0] + 3, REST_SECONDS)
        looks = [(label, _stretch(eeg, time, GAZE_SECONDS)) for time, label in cues if label in ssvep.WORDS]
        data = np.concatenate([rest, *(part for _, look in looks for part in (look, rest))])
        spliced = replace(eeg, data=data, stamps=np.arange(len(data)) / eeg.rate)
        ((stamps, words),), trials = commands.commands(model, spliced, [], [CommandRule()]), trials + len(looks)
        for number, (label, _) in enumerate(looks):
            delays = stamps[words == label] - REST_SECONDS - number * (GAZE_SECONDS + REST_SECONDS)
            if np.any((delays >= ssvep.SCORED[0]) & (delays <= ssvep.SCORED[1])):
                found.append(waits(delays[(delays > 0) & (delays < GAZE_SECONDS + REST_SECONDS)], GAZE_SECONDS))
    show("ssvep", found, trials)


def _stretch(eeg, start, seconds):
    """Less the line between its ends, so that a splice makes no step."""
    data = eeg.data[round(start * eeg.rate) :][: round(seconds * eeg.rate)]
    return data - np.linspace(data[0], data[-1], len(data))


def switches(folder):
    """Simulated: no public recording has cued blinks, or eyes that open on cue. `switches.py` has real closed eyes."""
    closing = [("start", 12), *[("eyes state=closed", 5), ("eyes state=open", 7)] * 20]
    scripts = {("alpha",): closing}
    for kind, flags in (("single", ()), ("two-pairs", ("--deliberate", "two-pairs"))):
        scripts["blink", "--mode", "click", *flags] = [("start", 12), *[(f"blink kind={kind}", 12)] * 20]
    for number, (words, script) in enumerate(scripts.items()):
        path = write_xdf(folder / f"{number}.xdf", *acted(script, misses=0, blinks=0))
        clicks, found = np.array(ssvep.lslsuite("switch", *words, "--file", path)["events"]), []
        for cue in 14 + 12 * np.arange(20):
            if len(delays := clicks[(clicks > cue) & (clicks < cue + 12)] - cue):
                found.append((delays[0], max(delays[-1] - 5, 0)))
        show(" ".join(words), found, 20)


if __name__ == "__main__":
    mne.set_log_level("error")
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        for name, part in {"imagery": imagery, "ssvep": gaze, "switches": switches}.items():
            if name in (sys.argv[1:] or [name]):
                part(Path(scratch))
