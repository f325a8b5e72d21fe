"""The report's account of flickering targets: spectra, the size of each response, and the transfer rate."""

import numpy as np
from matplotlib.figure import Figure

from lslsuite.core.arrays import Floats
from lslsuite.decoding.model.file import Model
from lslsuite.decoding.model.provenance import Scores
from lslsuite.decoding.pipelines.ssvep import Ssvep
from lslsuite.markers import frequency_of
from lslsuite.markers.ssvep import near_mains
from lslsuite.spelling.itr import bits_per_minute
from lslsuite.views import page
from lslsuite.views.rhythms_section import CuedEeg, by_class
from lslsuite.views.scores_section import Result
from lslsuite.views.style import BLUE, GREY, ORANGE, grid

_BESIDE_STEPS = np.array([-5, -4, -3, -2, 2, 3, 4, 5])
_PANELS_A_ROW = 4


def applies(runs: list[CuedEeg], model: Model | None) -> bool:
    """Numbers are also the codes of other cues, so without a model two must be frequencies that the pipeline takes."""
    if model:
        return bool(runs) and model.pipeline == "ssvep"
    frequencies = {frequency_of(cue.label) or 0.0 for run in runs for cue in run.cues}
    return sum(Ssvep.band[0] <= frequency <= Ssvep.band[1] for frequency in frequencies) >= 2


def section(runs: list[CuedEeg], model: Model | None, results: list[Result]) -> list[page.Html]:
    """The runs with the first one's channels and rate are pooled."""
    first, window = runs[0].eeg, model.window if model else Ssvep.window
    alike = [run for run in runs if (run.eeg.labels, run.eeg.rate) == (first.labels, first.rate)]
    sites = list(Ssvep().pick_channels(first.labels))
    trials = by_class(alike, [run.eeg.pick(tuple(sites), "").data for run in alike], window)
    targets = {label: hz for label in trials if (hz := frequency_of(label)) and hz < first.rate / 2}
    targets = dict(sorted(targets.items(), key=lambda target: target[1]))
    parts = [page.tag("h2", "Responses to the flicker")]
    if not targets or len(trials) < 2:
        return [*parts, page.note("Too few trials are whole.")]
    best = {label: int(_over_background(trials[label], hz, first.rate).argmax()) for label, hz in targets.items()}
    caption = (
        "The spectrum while the person was to look at each target, and in all other trials (grey), at the electrode "
        "with the clearest response. A response is a narrow peak at a dotted line: the frequency or a multiple of it."
    )
    rows = [_response(label, hz, sites[best[label]], trials, best[label], first.rate) for label, hz in targets.items()]
    parts += [
        page.picture(_spectra(trials, targets, best, sites, first.rate), caption),
        page.table(["Target", "Trials", "Electrode", "Amplitude", "Over background", "Harmonic", "Other trials"], rows),
        page.note(
            "The decibels compare the power at the frequency, or at twice the frequency, with that just beside it. "
            "Under about 3 dB there is little to decode at one electrode. The other trials should be near 0 dB."
        ),
    ]
    return parts + _transfer_rates(runs, results)


def _power(windows: Floats, frequencies: Floats, rate: float) -> Floats:
    """A sine's squared amplitude, averaged over windows of (samples, channels). Shape (frequencies, channels)."""
    taper = np.hanning(windows.shape[1])
    waves = taper * np.exp(-2j * np.pi * np.outer(frequencies, np.arange(len(taper)) / rate))
    amplitudes = 2 * np.abs(waves @ (windows - windows.mean(axis=1, keepdims=True))) / taper.sum()
    power: Floats = np.maximum(np.mean(amplitudes**2, axis=0), 1e-12)
    return power


def _background(windows: Floats, frequency: float, rate: float) -> Floats:
    median: Floats = np.median(_power(windows, frequency + _BESIDE_STEPS * rate / windows.shape[1], rate), axis=0)
    return median


def _over_background(windows: Floats, frequency: float, rate: float) -> Floats:
    """Decibels at each channel."""
    decibels: Floats = 10 * np.log10(
        _power(windows, np.array([frequency]), rate)[0] / _background(windows, frequency, rate)
    )
    return decibels


def _others(trials: dict[str, Floats], label: str) -> Floats:
    return np.concatenate([windows for other, windows in trials.items() if other != label])


def _response(label: str, hz: float, site: str, trials: dict[str, Floats], column: int, rate: float) -> list[object]:
    def decibels(windows: Floats, frequency: float) -> str:
        if frequency >= rate / 2 or near_mains(frequency):
            return "-"
        return f"{_over_background(windows, frequency, rate)[column]:.1f} dB"

    own = trials[label]
    excess = _power(own, np.array([hz]), rate)[0, column] - _background(own, hz, rate)[column]
    levels = decibels(own, hz), decibels(own, 2 * hz), decibels(_others(trials, label), hz)
    return [f"{label} Hz", len(own), site, f"{np.sqrt(max(excess, 0)):.2f} µV", *levels]


def _spectra(
    trials: dict[str, Floats], targets: dict[str, float], best: dict[str, int], sites: list[str], rate: float
) -> Figure:
    columns = min(len(targets), _PANELS_A_ROW)
    rows = int(np.ceil(len(targets) / columns))
    figure, axes = grid(rows, columns, 9.6, 2.6 * rows, sharey=True)
    frequencies = np.arange(3, min(rate / 2, max(47, *(hz + 3 for hz in targets.values()))), 0.1)
    for axis, (label, hz) in zip(axes.flat, targets.items(), strict=False):
        for windows, colour in ((_others(trials, label), GREY), (trials[label], BLUE)):
            power = _power(windows[:, :, [best[label]]], frequencies, rate)
            axis.plot(frequencies, 10 * np.log10(power), color=colour, linewidth=1)
        for line in np.arange(hz, frequencies[-1], hz):
            axis.axvline(line, color=ORANGE, linestyle=":", linewidth=1, zorder=0)
        axis.set(title=f"{label} Hz, at {sites[best[label]]}", xlabel="Hz")
    for axis in axes.flat[len(targets) :]:
        axis.set_visible(False)
    for axis in axes[:, 0]:
        axis.set_ylabel("dB re 1 µV")
    return figure


def _transfer_rates(runs: list[CuedEeg], results: list[Result]) -> list[page.Html]:
    gaps = [gap for run in runs for gap in np.diff([cue.time for cue in run.cues]) if gap > 0]
    if not gaps or not results:
        return []
    seconds = float(np.median(gaps))
    rows = [[result.title, *_selections(result.scores, seconds)] for result in results]
    return [
        page.tag("h3", "Transfer rate"),
        page.table(["Test", "Right", "Wrong", "No choice", "Rest taken for a target", "Bits a minute"], rows),
        page.note(
            f"The rate is Wolpaw's, with one choice a trial and {seconds:.1f} s from cue to cue. A trial that was "
            "decoded as rest takes its time and carries nothing. In free use, a command comes as soon as it is sure."
        ),
    ]


def _selections(scores: Scores, seconds: float) -> list[object]:
    confusion = np.array(scores.confusion)
    target = np.array([frequency_of(label) is not None for label in scores.classes])
    chosen = confusion[target][:, target]
    cued, answered, right = int(confusion[target].sum()), int(chosen.sum()), int(np.trace(chosen))
    rate = bits_per_minute(len(chosen), right / answered, seconds) * answered / cued if answered else 0.0
    rests = confusion[~target]
    false = f"{rests[:, target].sum()} of {rests.sum()}" if rests.sum() else "-"
    return [right, answered - right, cued - answered, false, f"{rate:.1f}"]
