"""Commands on public EEG: false activations at real rest, and continuous beside paced control.

Run it with LSLSUITE_TEST_DATA set; see docs/development.md. Name `rest` or `paced` to run only that. It uses no LSL.
Each person's model starts from a prior that was fitted without them, and each run is decoded by a model of the others.
"""

import os
import sys
import tempfile
from collections import Counter
from pathlib import Path

import mne
import numpy as np
from threadpoolctl import threadpool_limits

from lslsuite import Decoder, load_model, read_recording
from lslsuite.decoding.online.activations import count_activations, trial_outcome
from lslsuite.decoding.online.command_rule import CommandRule
from lslsuite.decoding.online.commander import Commander
from lslsuite.decoding.training.cues import find_cues
from lslsuite.decoding.training.fit_prior import HANDS, fit_pool, read_people
from lslsuite.decoding.training.settings import TrainSettings
from lslsuite.decoding.training.train import train

RUNS = (4, 8, 12)
CHUNK = 4096
RULES = {
    "continuous": CommandRule(),
    "continuous, --intent 0": CommandRule(intent=0),
    "continuous, --recent 0": CommandRule(recent=0),
    "--paced": CommandRule(paced=True),
    **{f"--paced --threshold {p}": CommandRule(paced=True, threshold=p) for p in (0.6, 0.8)},
}


def with_priors(data, folder):
    """The people's names, once each has a prior that was fitted without them."""
    people = read_people(data)
    for person in people:
        fit_pool([other for other in people if other is not person]).save(folder / f"{person.name}.json")
    return [person.name for person in people]


def trained(data, person, held, folder, **settings):
    files = [data / f"{person}R{run:02d}.edf" for run in RUNS if run != held]
    options = f"prior={folder / person}.json"
    train(TrainSettings(files=files, events="T1=left,T2=right", options=options, out=folder / "m", **settings), print)
    return load_model(folder / "m")


def commands(model, eeg, cues, rules):
    """For each rule, the stamps and the words."""
    decoder = Decoder(model)
    commanders = [Commander(decoder, list(model.classes), rule) for rule in rules]
    for commander in commanders:
        for cue in cues:
            commander.permission.signal(cue.time)
    data, stamps, words = eeg.pick(model.channels, "").data, [], []
    for start in range(0, len(data), CHUNK):
        for decision in decoder.process(data[start : start + CHUNK], eeg.stamps[start : start + CHUNK]):
            stamps.append(decision.stamp)
            words.append([commander.process(decision) or "" for commander in commanders])
    return [(np.array(stamps)[given != ""], given[given != ""]) for given in np.transpose(words)]


def outcomes(model, path, rules):
    recording = read_recording(path)
    cues = find_cues(recording, HANDS, None)
    return [
        Counter(trial_outcome(stamps - cue.time, words == cue.label, model.window) for cue in cues)
        for stamps, words in commands(model, recording.eeg(), cues, rules)
    ]


def paced(data, folder):
    people = [f"S{number:03d}" for number in range(1, 11)]
    counts = {name: {person: Counter() for person in people} for name in RULES}
    for person in people:
        for held in RUNS:
            found = outcomes(trained(data, person, held, folder), data / f"{person}R{held:02d}.edf", RULES.values())
            for name, count in zip(RULES, found, strict=True):
                counts[name][person] += count
    print(f"\nShare of trials by their command, with no real rest\n{'':34}  mean " + " ".join(people))
    for name, by_person in counts.items():
        for outcome in ("right", "wrong"):
            shares = [count[outcome] / count.total() for count in by_person.values()]
            print(f"{name + ': ' + outcome:34}{np.mean(shares):6.3f} " + " ".join(f"{s:4.2f}" for s in shares))


def rest(data, folder):
    print("\nHalf of R01 as rest in training, and the other half as the test; each half, with each run held out")
    for person in ("S001", "S002", "S004"):
        raw = mne.io.read_raw_edf(data / f"{person}R01.edf", preload=True)
        halves = [folder / f"{person}-{number}_raw.fif" for number in (0, 1)]
        for number, path in enumerate(halves):
            raw.copy().crop(30 * number, 30 * number + 30).save(path)
        activations, counts, promised = [], Counter(), []
        for held in RUNS:
            for own, other in (halves, halves[::-1]):
                model = trained(data, person, held, folder, rest=[own])
                ((stamps, _),) = commands(model, read_recording(other).eeg(), [], [CommandRule()])
                activations.append(count_activations(stamps))
                counts += outcomes(model, data / f"{person}R{held:02d}.edf", [CommandRule()])[0]
                promised.append(model.control.right)
        right, wrong = (counts[outcome] / counts.total() for outcome in ("right", "wrong"))
        print(
            f"{person}: false activations {activations}; right {right:.0%} (train said {np.mean(promised):.0%}), "
            f"wrong {wrong:.0%}",
            flush=True,
        )


def main():
    if not os.environ.get("LSLSUITE_TEST_DATA"):
        print("Skipped: LSLSUITE_TEST_DATA does not name the public recordings.", file=sys.stderr)
        return
    mne.set_log_level("error")
    data = Path(os.environ["LSLSUITE_TEST_DATA"], "eegmmidb")
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        with_priors(data, Path(folder))
        for table in (paced, rest):
            if table.__name__ in (sys.argv[1:] or [table.__name__]):
                table(data, Path(folder))


if __name__ == "__main__":
    main()
