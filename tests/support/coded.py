"""c-VEP without waiting: a simulated calibration, and trials through the chain of `decode`."""

import random

import numpy as np

from lslsuite.decoding.online.epochs import EpochDecoder
from lslsuite.decoding.online.window_classifier import WindowClassifier
from lslsuite.markers import CODES, FLASH, class_event
from lslsuite.spelling.layouts import CLASSIC
from support.recordings import acted

SITES = "Pz,O1,Oz,O2"


def calibration(trials=10, **settings):
    """The EEG and the markers of `paradigm cvep` with the simulated participant."""
    script = []
    for place in random.Random(0).sample(range(len(CODES)), trials):
        flash = class_event(FLASH, CODES[place], codes=",".join(CLASSIC.keys))
        script += [(f"target key={CLASSIC.keys[place]}", 0.5), (flash, 4.2), ("done", 0.1)]
    return acted(script, **{"channels": SITES, "rate": 250, "strength": 0.8, **settings})


def verdicts(model, eeg, onsets, rules):
    """For each trial and each of its `rules`: the code that is taken or None, and after how many seconds.

    The EEG arrives a tenth of a second at a time, and a trial ends once all its rules have spoken. A window that
    the gate rejects ends the trial with no code, as it does in the speller.
    """
    decoder, times = EpochDecoder(WindowClassifier(model)), model.method().decision_times
    data, chunk, fed = eeg.values[:, [eeg.labels.index(label) for label in model.channels]], round(eeg.rate / 10), 0
    for onset, trial_rules in zip(onsets, rules, strict=True):
        decoder.grow(onset, times)
        found, waiting = {}, dict(trial_rules)
        while waiting:
            if (epoch := decoder.take()) is None:
                assert fed < len(data), "the EEG ends within a trial"
                decoder.extend(data[fed : fed + chunk], eeg.stamps[fed : fed + chunk])
                fed += chunk
                continue
            seconds = epoch.decision.stamp - onset
            for name, rule in list(waiting.items()):
                verdict = None if epoch.decision.rejected else rule.judge(seconds, epoch.decision.probabilities)
                if verdict or epoch.decision.rejected:
                    found[name] = (verdict.code if verdict else None, float(np.round(seconds, 1)))
                    del waiting[name]
        decoder.stop(onset)
        yield found
