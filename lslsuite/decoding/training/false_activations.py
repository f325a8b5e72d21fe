"""Finding the threshold that holds a person's false activations to the rate that the user accepts.

It is set from held-out rest alone, so the share of held-out trials that passes it is an honest figure.
"""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from lslsuite.core.arrays import Array, Floats
from lslsuite.decoding.model.control import Control
from lslsuite.decoding.model.file import Model
from lslsuite.decoding.model.fitted import FittedPipeline
from lslsuite.decoding.model.pipeline import Parameters
from lslsuite.decoding.online.activations import count_activations, scoring_span, trial_outcome
from lslsuite.decoding.online.evidence import Evidence
from lslsuite.decoding.online.gate import gate_limits
from lslsuite.decoding.training.cues import Cue
from lslsuite.decoding.training.held_out import Folded
from lslsuite.decoding.training.trials import cut_filtered
from lslsuite.markers import IDLE_CLASSES

STEP_SECONDS = 0.2
MOST_TRIALS = 120

_LEAD_IN_SECONDS = 1.2
"""The evidence gets this long to build up before a trial's commands count."""
_SUREST = 1e-12
_JUST_ABOVE = 1e-6


class Trace(NamedTuple):
    """What the chain makes of consecutive windows, before the threshold."""

    stamps: Floats
    choices: Array
    """The class that would give a command, or -1."""
    scores: Floats
    """The log-odds that the threshold is for: of intent where the model checks that, or else of the evidence."""


@dataclass(frozen=True)
class HeldOutChain:
    """The chain of `decode`, with each window given to the fit that has not seen it."""

    model: Model
    fits: Mapping[int, Parameters]
    intent_fits: Mapping[int, Parameters]

    def trace(self, windows: Folded) -> Trace:
        model, trials = self.model, windows.trials
        probabilities = self._predict(model, self.fits, windows)
        rejected = np.asarray((trials.surges() > gate_limits(model)).any(axis=(1, 2)))
        probabilities[rejected] = np.nan
        threshold = model.thresholds.threshold if model.intent else 0.5
        evidence = Evidence(STEP_SECONDS, model.thresholds.memory, threshold, 0.0, model.margin)
        commands = ~np.isin(model.classes, IDLE_CLASSES)
        stamps = np.array([trials.signal.stamp(end - 1) for end in trials.ends])
        choices, levels = np.full(len(stamps), -1), np.full(len(stamps), np.nan)
        for number, stamp in enumerate(stamps):
            choice = evidence.process(stamp, probabilities[number])
            if choice is not None and commands[choice]:
                choices[number] = choice
            if evidence.level is not None:
                levels[number] = evidence.level[commands].max()
        if check := model.intent_model():
            levels = np.where(rejected, np.nan, self._predict(check, self.intent_fits, windows)[:, 0])
        return Trace(stamps, choices, special.logit(levels.clip(_SUREST, 1 - _SUREST)))

    @staticmethod
    def _predict(model: Model, fits: Mapping[int, Parameters], windows: Folded) -> Floats:
        probabilities = np.full((len(windows), len(model.classes)), np.nan)
        for number, parameters in fits.items():
            if len(chosen := np.flatnonzero(windows.folds == number)):
                fitted = FittedPipeline(model.method(), parameters)
                probabilities[chosen] = list(fitted.predict_run(windows.trials.run(chosen)))
        return probabilities


def calibrated(chain: HeldOutChain, trials: list[Folded], rest: list[Folded], accepted: float) -> Model:
    """The model with its threshold set. ``rest`` has a window every ``STEP_SECONDS``."""
    model = chain.model
    traces = [chain.trace(windows) for windows in rest if len(windows)]
    scores = np.concatenate([trace.scores for trace in traces])
    seconds, length = len(scores) * STEP_SECONDS, model.window[1] - model.window[0]
    least = max(_by_count(traces, accepted * seconds / 60), _by_spread(scores[np.isfinite(scores)], length, accepted))
    least = max(least, _JUST_ABOVE)  # Never below even odds: another hour's rest may be less unlike the trials.
    probability = min(float(special.expit(least)), 1 - _SUREST)
    thresholds = model.thresholds.model_copy(update={"intent" if model.intent else "threshold": probability})
    outcomes = _outcomes(chain, trials, least)
    total = max(outcomes.total(), 1)
    control = Control(
        false_activations=accepted,
        rest_seconds=seconds,
        trials=outcomes.total(),
        right=outcomes["right"] / total,
        wrong=outcomes["wrong"] / total,
    )
    return model.model_copy(update={"thresholds": thresholds, "control": control})


def _by_count(traces: list[Trace], allowed: float) -> float:
    """The lowest threshold at and above which the rest has no more activations than are allowed."""
    candidates = np.concatenate([trace.scores[trace.choices >= 0] for trace in traces])
    for least in np.sort(candidates[np.isfinite(candidates)])[::-1]:
        if sum(count_activations(t.stamps[(t.choices >= 0) & (t.scores >= least)]) for t in traces) > allowed:
            return float(least) + _JUST_ABOVE
    return -math.inf


def _by_spread(scores: Floats, window_seconds: float, accepted: float) -> float:
    """A minute of rest is too short to count rare events in, so their rate is also worked out from the spread.

    By Rice's formula, a Gaussian score that rises through its mean ``f`` times a minute rises through ``z`` standard
    deviations ``f exp(-z² / 2)`` times. It takes about two windows to swing up and down. Student's t allows for how
    few independent windows the mean and the spread come from.
    """
    independent = len(scores) * STEP_SECONDS / window_seconds
    if independent < 3:
        return math.inf
    z = math.sqrt(2 * math.log(max(60 / (2 * window_seconds) / accepted, 1)))
    reach = stats.t.isf(stats.norm.sf(z), independent - 1) * math.sqrt(1 + 1 / independent)
    return float(scores.mean() + reach * scores.std())


def _outcomes(chain: HeldOutChain, runs: list[Folded], least: float) -> Counter[str]:
    model, outcomes = chain.model, Counter[str]()
    share = min(1.0, MOST_TRIALS / sum(map(len, runs)))
    start, end = scoring_span(model.window)
    shifts = np.arange(start - _LEAD_IN_SECONDS, end, STEP_SECONDS) - model.window[1]
    for run in runs:
        cues = [cue for cue in run.spread(math.ceil(share * len(run))).trials.cues if cue.label not in IDLE_CLASSES]
        steps = np.unique([np.round((cue.time + shifts) / STEP_SECONDS) for cue in cues])
        windows = cut_filtered(run.trials.signal, [Cue(step * STEP_SECONDS, "") for step in steps], model.window)
        trace = chain.trace(run.beside(windows))
        given = (trace.choices >= 0) & (trace.scores >= least)
        for cue in cues:
            are_right = trace.choices[given] == model.classes.index(cue.label)
            outcomes[trial_outcome(trace.stamps[given] - cue.time, are_right, model.window)] += 1
    return outcomes
