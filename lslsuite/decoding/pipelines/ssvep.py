"""Which flickering target a person looks at, if any, from steady-state visual evoked potentials."""

from collections.abc import Sequence

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError, listing
from lslsuite.decoding.model.pipeline import Parameters, Pipeline, Predictor
from lslsuite.decoding.model.provenance import Scores
from lslsuite.decoding.model.thresholds import Thresholds
from lslsuite.decoding.model.training_set import TrainingSet
from lslsuite.decoding.pipelines.ssvep_detector import NO_TARGET, REST_ODDS, Detector, as_real, fit_detector
from lslsuite.decoding.pipelines.ssvep_spectra import choose_lines, measure, unit_power
from lslsuite.electrodes import montage
from lslsuite.markers import IDLE_CLASSES, frequency_of
from lslsuite.markers.ssvep import ALPHA_BAND, MAINS, flicker_clash, near_mains

_REACH_METRES, _MOST_CHANNELS = 0.1, 9
_NOTCH_QUALITY = 15
_EARLIER_SECONDS = 0.5
_MEMORY_WINDOWS = 20
_LAPSE = 0.002
"""No window is surer than this allows, since a person may have looked elsewhere."""
_USABLE_SHARE = 0.25


class Ssvep(Pipeline):
    """A likelihood-ratio test for each target's frequency and harmonics, behind spatial filters of the person's own.

    Each line is measured against the frequencies beside it in the same window, so a change of alpha, muscle or gain
    is no evidence. It uses no phase, so the flicker need not be locked to the cues.
    """

    band = (5.0, 48.0)
    window = (1.0, 5.0)
    imagery = False
    thresholds = Thresholds(memory=0.3)

    def pick_channels(self, channels: Sequence[str]) -> Sequence[str]:
        """Those nearest Oz, or all where fewer than two are known to lie at the back of the head."""
        places = montage.positions()
        distances = {label: np.linalg.norm(places[label] - places["Oz"]) for label in channels if label in places}
        near = sorted((label for label in distances if distances[label] <= _REACH_METRES), key=lambda s: distances[s])
        return [label for label in channels if label in near[:_MOST_CHANNELS]] if len(near) >= 2 else channels

    def sections(self, band: tuple[float, float], rate: float) -> Floats:
        """With notches, because strong mains would leak past the band's edge into the lines."""
        from scipy.signal import iirnotch

        notches = [np.concatenate(iirnotch(mains, _NOTCH_QUALITY, rate)) for mains in MAINS if mains < rate / 2]
        return np.vstack([super().sections(band, rate), *notches])

    def fit(self, training: TrainingSet) -> Parameters:
        flickers = _flickers(training.classes, training.band)
        class_targets = np.array([list(flickers).index(c) if c in flickers else NO_TARGET for c in training.classes])
        windows, trials = _windows(training)
        gaze = class_targets[training.labels[trials]]
        lines = choose_lines(list(flickers.values()), training.band, windows.shape[-1] / training.rate)
        detector, held_out = fit_detector(lines, measure(windows, lines, training.rate), gaze, trials)
        sure = detector.probabilities(held_out) >= self.thresholds.threshold
        detected = [
            len(set(trials[sure[:, target] & (gaze == target)])) / len(set(trials[gaze == target]))
            for target in range(len(flickers))
        ]
        return detector.arrays() | {
            "rate": np.array(training.rate),
            "class_targets": class_targets.astype(float),
            "detected": np.array(detected),
            "patterns": _in_phase(detector.sources[: len(flickers)]),
        }

    def predictor(self, parameters: Parameters) -> Predictor:
        """Without a class for rest, its probability is shared out evenly, so that no class reaches a command."""
        detector, rate = Detector.from_arrays(parameters), float(parameters["rate"])
        targets = parameters["class_targets"].astype(int)
        idle = targets == NO_TARGET
        share_of_rest = idle / idle.sum() if idle.any() else np.full(len(targets), 1 / len(targets))

        def predict(window: Floats) -> Floats:
            found = detector.probabilities(detector.ratios(measure(window, detector.lines, rate)))
            classes: Floats = np.where(idle, 0, found[targets]) + found[-1] * share_of_rest
            return (1 - _LAPSE) * classes + _LAPSE / len(classes)

        return predict

    def observe(self, parameters: Parameters, window: Floats) -> Parameters:
        """The spatial filters follow the background. A response is no part of it, so a long gaze does not fade."""
        detector = Detector.from_arrays(parameters)
        background = unit_power(measure(window, detector.lines, float(parameters["rate"])).background)
        return {**parameters, "usual": as_real(detector.usual + (background - detector.usual) / _MEMORY_WINDOWS)}

    def remarks(self, parameters: Parameters, scores: Scores) -> list[str]:
        detected = dict(zip(parameters["lines"].tolist(), parameters["detected"].tolist(), strict=False))
        shares = ", ".join(f"{share:.0%} at {frequency:g} Hz" for frequency, share in detected.items())
        remarks = [f"The response was clear enough for a command in these shares of the trials: {shares}."]
        weak = [frequency for frequency, share in detected.items() if share < _USABLE_SHARE]
        if len(weak) == len(detected):
            remarks.append(
                "This person shows no usable response, so the model will give hardly any command. Check the "
                "electrodes at the back of the head and the frequencies, dim the room, and make the targets larger."
            )
        elif weak:
            remarks.append(f"There is no usable response at {_hertz(weak)}; try another frequency there.")
        if masked := [frequency for frequency in weak if ALPHA_BAND[0] <= frequency <= ALPHA_BAND[1]]:
            remarks.append(f"The person's own alpha rhythm may hide {_hertz(masked)}.")
        if clash := flicker_clash(detected):
            remarks.append(f"{clash}, so these targets may be confused.")
        if NO_TARGET not in parameters["class_targets"]:
            remarks.append("There were no trials of rest. The model keeps quiet without a response, but is untested.")
        elif parameters["rest_odds"] > REST_ODDS:
            remarks.append("Some trials of rest looked like a target, so a command needs more evidence than usual.")
        return remarks


def _flickers(classes: Sequence[str], band: tuple[float, float]) -> dict[str, float]:
    """The frequency of each class that is not rest."""
    flickers: dict[str, float] = {}
    for label in classes:
        if label in IDLE_CLASSES:
            continue
        if (frequency := frequency_of(label)) is None:
            raise UserError(
                f"the class '{label}' is neither a frequency nor rest; name each target by its frequency in Hz, "
                f"as in --events {label}=13"
            )
        if near_mains(frequency):
            raise UserError(f"{label} Hz cannot be told from mains; record with another frequency")
        if not band[0] <= frequency <= band[1]:
            raise UserError(f"{label} Hz lies outside the band of {band[0]:g} to {band[1]:g} Hz; set --band")
        if frequency in flickers.values():
            raise UserError(f"two classes have the frequency {frequency:g} Hz; give them one name with --events")
        flickers[label] = frequency
    if not flickers:
        raise UserError("no class is a frequency; name each target by its frequency in Hz, as in --events T1=13")
    return flickers


def _windows(training: TrainingSet) -> tuple[Floats, Array]:
    """Each trial's window and an earlier one, and the number of the trial that each is from."""
    each_trial = [
        (window, run.shifted(trial, -_EARLIER_SECONDS))
        for run in training.runs
        for trial, window in enumerate(run.trials)
    ]
    found = [(window, number) for number, pair in enumerate(each_trial) for window in pair if window is not None]
    return np.array([window for window, _ in found]), np.array([number for _, number in found])


def _in_phase(sources: Array) -> Floats:
    """For the report's maps: each pattern at the moment when its strongest channel peaks."""
    strongest = np.take_along_axis(sources, np.abs(sources).argmax(axis=1, keepdims=True), axis=1)
    patterns: Floats = (sources / strongest).real
    return patterns


def _hertz(frequencies: Sequence[float]) -> str:
    return f"{listing(f'{frequency:g}' for frequency in frequencies)} Hz"
