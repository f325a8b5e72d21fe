"""From spectral lines to the probability that a person looks at each flickering target, or at none.

Rest starts eight times as likely as a target. Those odds are raised if the trials of rest looked like targets, and are
never lowered. A response may fill the whole window or only its end, so a strong one gives a command sooner. One that
has ended counts for rest, so a command stops before the window has emptied.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.decoding.model.pipeline import Parameters, softmax
from lslsuite.decoding.pipelines.calibration import inner_folds
from lslsuite.decoding.pipelines.ssvep_spectra import (
    NEIGHBOURS,
    SPANS,
    Lines,
    Spectra,
    power,
    power_ratios,
    regularised,
    unit_power,
)

NO_TARGET = -1
REST_ODDS = 8.0
"""How much likelier rest is than any one target, before the EEG is seen. It sets the rate of false activations."""

_SPAN_PRIORS = np.array([0.4, 0.3, 0.2, 0.1, 0.05, 0.05, 0.05])
_LASTING = SPANS[:, -1] == 1
_BORROWED = 0.2
_QUIET_SHARE = 0.95


@dataclass(frozen=True)
class Detector:
    lines: Lines
    sources: Array
    """The complex pattern of each line, shape (lines, channels). Its phases are delays across the scalp."""
    usual: Array
    """The background's mean cross-spectral matrix at each line, with a trace of 1."""
    absent: Floats
    """The mean power ratios while the person does not look at the line's target, shape (2, lines, spans)."""
    present: Floats
    """And while they do."""
    rest_odds: float = REST_ODDS

    def ratios(self, spectra: Spectra) -> Floats:
        return power_ratios(spectra, self.sources, self.usual)

    def probabilities(self, ratios: Floats) -> Floats:
        """Of each target, and last of rest.

        A response that ended within the window counts for rest, so that a command stops soon after the gaze leaves.
        """
        evidence = self._log_likelihood_ratios(ratios) + np.log(_SPAN_PRIORS)
        lasting = np.logaddexp.reduce(evidence[..., _LASTING], axis=-1)
        ended = np.logaddexp.reduce(evidence[..., ~_LASTING], axis=(-2, -1))
        rest = np.logaddexp(np.log(self.rest_odds), ended)
        return softmax(np.concatenate([lasting, rest[..., np.newaxis]], axis=-1))

    def quiet_at(self, rest_ratios: Floats) -> Self:
        """With the odds of rest raised, where over a twentieth of these windows of rest would look like a target.

        They are never lowered: a minute of rest cannot show that false activations are rare.
        """
        evidence = self._log_likelihood_ratios(rest_ratios) + np.log(_SPAN_PRIORS)
        strongest = np.logaddexp.reduce(evidence[..., _LASTING], axis=-1).max(axis=-1)
        return replace(self, rest_odds=max(self.rest_odds, float(np.exp(np.quantile(strongest, _QUIET_SHARE)))))

    def arrays(self) -> dict[str, Floats]:
        return {
            "lines": self.lines.frequencies,
            "line_targets": self.lines.targets.astype(float),
            "neighbours": self.lines.neighbours,
            "sources": as_real(self.sources),
            "usual": as_real(self.usual),
            "absent": self.absent,
            "present": self.present,
            "rest_odds": np.array(self.rest_odds),
        }

    @classmethod
    def from_arrays(cls, arrays: Parameters) -> Self:
        lines = Lines(arrays["lines"], arrays["line_targets"].astype(int), arrays["neighbours"])
        sources, usual = (arrays[name][0] + 1j * arrays[name][1] for name in ("sources", "usual"))
        return cls(lines, sources, usual, arrays["absent"], arrays["present"], float(arrays["rest_odds"]))

    def _log_likelihood_ratios(self, ratios: Floats) -> Floats:
        """Of a response against none, shape (targets, spans).

        In Gaussian noise, with a response of random phase and size, a power ratio follows an F distribution.
        """

        def log_density(mean: Floats) -> Floats:
            density: Floats = -np.log(mean) - (NEIGHBOURS + 1) * np.log1p(ratios / (NEIGHBOURS * mean))
            return density

        directions = np.array([1, self.sources.shape[-1] - 1])
        membership = self.lines.targets[:, np.newaxis] == np.unique(self.lines.targets)
        each_line = log_density(self.present) - log_density(self.absent)
        total: Floats = np.einsum("d,...dls,lt->...ts", directions, each_line, membership)
        return total


def fit_detector(lines: Lines, spectra: Spectra, gaze: Array, trials: Array) -> tuple[Detector, Floats]:
    """The detector, and each window's power ratios by patterns that had not seen its trial.

    ``gaze`` is each window's target or ``NO_TARGET``, and ``trials`` the number of its trial. The absence of a
    response is learned from the trials of all other targets too, so it needs few trials of rest, or none.
    """
    ratios = np.empty((len(gaze), 2, len(lines.targets), len(SPANS)))
    numbers, firsts = np.unique(trials, return_index=True)
    for fold in inner_folds(gaze[firsts]):
        held = np.isin(trials, numbers[fold])
        ratios[held] = power_ratios(spectra.select(held), *_sources(lines, spectra.select(~held), gaze[~held]))
    looking = gaze[:, np.newaxis] == lines.targets
    absent = np.maximum(_mean(ratios, ~looking), 1)
    response = np.maximum(_mean(ratios, looking) - absent, 0)[..., :1]
    detector = Detector(lines, *_sources(lines, spectra, gaze), absent, absent + response * SPANS.mean(axis=1))
    resting = gaze == NO_TARGET
    return detector.quiet_at(ratios[resting]) if resting.any() else detector, ratios


def as_real(values: Array) -> Floats:
    return np.array([values.real, values.imag])


def _mean(ratios: Floats, chosen: Array) -> Floats:
    """Over each line's chosen windows."""
    mean: Floats = np.einsum("wdls,wl->dls", ratios, chosen / chosen.sum(axis=0))
    return mean


def _sources(lines: Lines, spectra: Spectra, gaze: Array) -> tuple[Array, Array]:
    """Each line's pattern, which stands out most from its background, and that background.

    A pattern changes little with the frequency, so a fundamental borrows from the other fundamentals, and a harmonic
    from the other harmonics.
    """
    from scipy.linalg import eigh

    usual = regularised(unit_power(spectra.background).mean(axis=0))
    whole = spectra.coefficients[:, :, 0] / np.sqrt(power(spectra.background))[..., np.newaxis]
    looking = gaze[:, np.newaxis] == lines.targets
    responses = np.einsum("wl,wli,wlj->lij", looking / looking.sum(axis=0), whole, whole.conj())
    harmonic = np.arange(len(lines.targets)) > lines.targets.max()
    shares = np.maximum(np.eye(len(harmonic)), _BORROWED * (harmonic[:, np.newaxis] == harmonic))
    pooled = zip(np.tensordot(shares, responses, 1), np.tensordot(shares, usual, 1), strict=True)
    return np.array([noise @ eigh(response, noise)[1][:, -1] for response, noise in pooled]), usual
