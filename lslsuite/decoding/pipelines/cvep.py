"""Code-modulated visual evoked potentials: which key's code the EEG follows, if any.

Each filter's response is scaled down to what it shows in trials that were left out. A code's likelihood allows for any
likely size of the response and a shift of 33 ms either way, and noisy stretches count for less.
"""

import math
from collections.abc import Sequence

import numpy as np

from lslsuite.core.arrays import Floats, round_up
from lslsuite.decoding.model.pipeline import Parameters, Pipeline, Predictor, softmax
from lslsuite.decoding.model.provenance import Scores
from lslsuite.decoding.model.training_set import TrainingSet
from lslsuite.decoding.pipelines.reconvolution import PAST, RATE, Calibration, Reconvolution, on_grid, sample_weights
from lslsuite.electrodes import montage
from lslsuite.markers import REST
from lslsuite.markers.codes import CODES

MOST_CHANNELS = 12
AMPLITUDE_SPREAD = 0.3
"""The standard deviation of a response's size from trial to trial, as a share of that in training."""
MOST_SHIFT, SHIFTED_SHARE = 4, 0.1
"""On another day or screen the response may come up to so many samples (33 ms) sooner or later, and how likely."""

_PIECE = 24
"""0.2 s."""
_MAINS, _NOTCH_QUALITY = (50.0, 60.0), 15.0
_WEAK_ACCURACY = 0.8


class Cvep(Pipeline):
    """Reconvolution CCA with a likelihood for each code. The probabilities take all classes as equally likely.

    Rest is no response at all or, as likely, a response to some other flicker: any patchwork of short pieces of the
    codes that are on no key. That keeps a code that is merely the least unlike the EEG from winning.
    """

    band = (2.0, 45.0)
    window = (0.0, 4.2)
    classes = (*CODES, REST)
    evoked = True
    imagery = False
    needs_every_class = False
    decision_times = tuple(step / 10 for step in range(1, 85))

    def pick_channels(self, channels: Sequence[str]) -> Sequence[str]:
        """Those nearest Oz. The far ones among them help to cancel noise."""
        places = montage.positions()
        placed = [label for label in channels if label in places]
        if len(placed) < len(channels) / 2:
            return channels
        nearest = sorted(placed, key=lambda label: math.dist(places[label], places["Oz"]))[:MOST_CHANNELS]
        return [label for label in channels if label in nearest]

    def sections(self, band: tuple[float, float], rate: float) -> Floats:
        from scipy.signal import iirnotch

        notches = [np.concatenate(iirnotch(mains, _NOTCH_QUALITY, rate)) for mains in _MAINS if mains < rate / 2]
        return np.vstack([super().sections(band, rate), *notches])

    def fit(self, training: TrainingSet) -> Parameters:
        coded = training.labels < len(CODES)
        if coded.sum() < 2:
            raise ValueError("it needs trials in which a code was attended")
        signals = np.array([on_grid(window, training.rate) for window in training.windows[coded]])
        calibration = Calibration(signals, training.labels[coded])
        model = calibration.fit()
        return {
            "rate": np.array(training.rate),
            **model._asdict(),
            "filters": model.whiteners[: len(training.channels)].T,
            "patterns": calibration.patterns(model),
            "flash_responses": calibration.responses(),
        }

    def predictor(self, parameters: Parameters) -> Predictor:
        return _CodeMatcher(Reconvolution(parameters["whiteners"], parameters["kernels"]), float(parameters["rate"]))

    def remarks(self, parameters: Parameters, scores: Scores) -> list[str]:
        if not scores.above_chance:
            return [
                "No response to the codes was found, so the speller would not work. Check the contact of the "
                "electrodes at the back of the head, that the person looks straight at the blue key, and that the "
                "EEG's time stamps are steady."
            ]
        if scores.accuracy < _WEAK_ACCURACY:
            return ["The response to the codes is weak, so spelling will be slow. A longer calibration may help."]
        return []


class _CodeMatcher:
    """The predictor. It takes a window of any length that begins with the codes' first bit."""

    def __init__(self, model: Reconvolution, rate: float) -> None:
        self._model, self._rate = model, rate
        self._templates = np.empty((0, 0, 0))
        self._log_shifts = np.full(2 * MOST_SHIFT + 1, math.log(SHIFTED_SHARE / (2 * MOST_SHIFT)))
        self._log_shifts[MOST_SHIFT] = math.log(1 - SHIFTED_SHARE)

    def __call__(self, window: Floats) -> Floats:
        if (window.shape[1] - 1) / self._rate * RATE <= PAST:
            return softmax(np.zeros(len(CODES) + 1))
        matches, energies = self._compare(self._model.components(on_grid(window, self._rate)))
        keyed, spare = np.s_[:, : len(CODES)], np.s_[:, len(CODES) :]
        codes = _log_ratio(matches[keyed].sum(axis=2), energies[keyed].sum(axis=2))
        pieces = _log_ratio(matches[spare], energies[spare])
        unknown = np.sum(np.logaddexp.reduce(pieces, axis=1) - math.log(pieces.shape[1]), axis=1)
        rest = np.logaddexp(0, unknown) - math.log(2)
        by_shift = np.column_stack([codes, rest]) + self._log_shifts[:, np.newaxis]
        return softmax(np.logaddexp.reduce(by_shift, axis=0))

    def _compare(self, components: Floats) -> tuple[Floats, Floats]:
        """The templates' products with the EEG and with themselves, shape (shifts, codes, pieces)."""
        padding = round_up(len(components), _PIECE) - len(components)
        weights = np.pad(sample_weights(components), (0, padding))
        weighted = np.pad(components, ((0, padding), (0, 0))) * weights[:, np.newaxis]
        count = len(weights)
        if self._templates.shape[1] < PAST + count + MOST_SHIFT:
            self._templates = self._model.templates(2 * (PAST + count + MOST_SHIFT))
            self._powers = np.sum(self._templates**2, axis=2)
        spans = [slice(PAST + shift, PAST + shift + count) for shift in range(-MOST_SHIFT, MOST_SHIFT + 1)]
        matches = [_by_piece(self._templates[:, span], weighted) for span in spans]
        return np.array(matches), np.array([_by_piece(self._powers[:, span], weights) for span in spans])


def _by_piece(templates: Floats, signal: Floats) -> Floats:
    """The inner products of (codes, samples, ...) with (samples, ...) in each piece, shape (codes, pieces)."""
    pieces = len(signal) // _PIECE
    products: Floats = np.vecdot(templates.reshape(len(templates), pieces, -1), signal.reshape(pieces, -1))
    return products


def _log_ratio(matches: Floats, energies: Floats) -> Floats:
    """The log-likelihood of a template over that of no response, with the response's size integrated out."""
    precision = AMPLITUDE_SPREAD**-2
    fit = (matches + precision) ** 2 / (energies + precision) - precision
    ratio: Floats = (fit - np.log1p(energies / precision)) / 2
    return ratio
