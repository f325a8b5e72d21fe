"""The report's look at the EEG itself: event-related desynchronisation and spectra."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.figure import Figure
from scipy import ndimage, signal

from lslsuite.core.arrays import Floats
from lslsuite.decoding.model.file import window_samples
from lslsuite.decoding.training.cues import Cue
from lslsuite.dsp.filters import band_pass
from lslsuite.dsp.gaps import TOLERANCE, GapDetector
from lslsuite.electrodes import montage
from lslsuite.files.recording import Eeg
from lslsuite.markers import ARTIFACTS, CODES, NONTARGET, TARGET
from lslsuite.views import page
from lslsuite.views.style import CLASS_COLOURS, GREY, grid

MU_BAND = (8.0, 13.0)
_SMOOTHING_SECONDS = 0.25


@dataclass(frozen=True)
class CuedEeg:
    eeg: Eeg
    cues: list[Cue]


def section(runs: list[CuedEeg], window: tuple[float, float], expects_trials: bool) -> list[page.Html]:
    """The runs with the first one's channels and rate are pooled."""
    first = runs[0].eeg
    alike = [run for run in runs if (run.eeg.labels, run.eeg.rate) == (first.labels, first.rate)]
    tasks = [replace(run, cues=[cue for cue in run.cues if cue.label not in ARTIFACTS]) for run in alike]
    alike = tasks if any(run.cues for run in tasks) else alike
    if any(cue.label in CODES for run in alike for cue in run.cues):
        alike, expects_trials = [replace(run, cues=[]) for run in alike], False  # Codes have a section of their own.
    channels = _hand_areas(first)
    evoked = {cue.label for run in alike for cue in run.cues} == {TARGET, NONTARGET}
    parts = [page.tag("h2", "Evoked responses" if evoked else "ERD time course")]
    if len(alike) < len(runs):
        parts.append(
            page.note(f"{len(runs) - len(alike)} recordings with other channels or another rate are left out here.")
        )
    if evoked and (figure := _erp_figure(alike)):
        caption = "The mean response to each kind of flash, at the two electrodes where they differ most."
        parts.append(page.picture(figure, caption))
    elif first.rate > 2 * MU_BAND[1] and (figure := _erd_figure(alike, channels, window)):
        caption = (
            "Event-related desynchronisation: power at {:g}-{:g} Hz against that before the cue, with its standard "
            "error, at the electrodes nearest the hand areas. Imagery should lower it on the side opposite the hand. "
            "The grey span is the classifier's window."
        )
        parts.append(page.picture(figure, caption.format(*MU_BAND)))
    elif expects_trials:
        parts.append(page.note("No cued trial is whole. For markers that are no Graz codes, give --events."))
    else:
        parts = []
    caption = "Welch spectra. A channel far from the others, or with a tall mains peak, has poor contact."
    return [*parts, page.tag("h2", "Spectra"), page.picture(_spectra_figure(alike, channels, window), caption)]


def _hand_areas(eeg: Eeg) -> list[int]:
    """The live channels nearest C3 and C4, or the first two."""
    sites = montage.positions()
    alive = np.flatnonzero(np.fmax.reduce(eeg.data) > np.fmin.reduce(eeg.data)).tolist() or [0]
    placed = [i for i in alive if eeg.labels[i] in sites]
    if len(placed) < 2:
        return alive[:2]
    nearest = (min(placed, key=lambda i: np.linalg.norm(sites[eeg.labels[i]] - sites[goal])) for goal in ("C3", "C4"))
    return list(dict.fromkeys(nearest))


def by_class(runs: list[CuedEeg], data: list[Floats], span: tuple[float, float]) -> dict[str, Floats]:
    """Each class's whole windows of ``data``, shape (trials, samples, channels)."""
    found: dict[str, list[Floats]] = {}
    for run, values in zip(runs, data, strict=True):
        values = np.where(GapDetector(run.eeg.rate).process(run.eeg.stamps)[:, np.newaxis], np.nan, values)
        for cue, window in zip(run.cues, _cut_windows(values, run.eeg, run.cues, span), strict=True):
            if window is not None and np.isfinite(window).all():
                found.setdefault(cue.label, []).append(window)
    return {label: np.array(found[label]) for label in sorted(found)}


def _cut_windows(values: Floats, eeg: Eeg, cues: list[Cue], window: tuple[float, float]) -> Iterator[Floats | None]:
    """Each cue's rows of ``values``, which are stamped as ``eeg`` is. None where the recording does not reach."""
    length = window_samples(window, eeg.rate)
    stamps = np.maximum.accumulate(eeg.stamps)
    for cue in cues:
        begin = cue.time + window[0]
        start = int(np.searchsorted(stamps, begin - 0.5 / eeg.rate))
        covered = start + length <= len(values) and (start > 0 or stamps[0] <= begin + TOLERANCE)
        yield values[start : start + length] if covered else None


def _mu_power(eeg: Eeg, channels: list[int]) -> Floats:
    """Zero-phase, as this is for looking at and not for deciding."""
    data = eeg.data[:, channels].astype(float)
    filtered = signal.sosfiltfilt(band_pass(*MU_BAND, eeg.rate), _filled(data), axis=0, padlen=min(len(data) - 1, 100))
    power = ndimage.uniform_filter1d(filtered**2, max(1, round(_SMOOTHING_SECONDS * eeg.rate)), axis=0)
    return np.where(np.isfinite(data), power, np.nan)


def _filled(data: Floats) -> Floats:
    """Each channel about its mean, with zero for what is missing."""
    finite = np.isfinite(data)
    mean = np.where(finite, data, 0).sum(axis=0, dtype=float) / np.maximum(finite.sum(axis=0), 1)
    return np.where(finite, data - mean, 0)


def _erd_figure(runs: list[CuedEeg], channels: list[int], window: tuple[float, float]) -> Figure | None:
    pauses = [pause for run in runs for pause in np.diff([cue.time for cue in run.cues])]
    # The reference must not reach back into the trial before.
    before = float(np.clip(np.median(pauses) - window[1] - 0.3, 0.3, 2.0)) if pauses else 2.0
    span = (-before, max(window[1], 0.5) + min(before, 1.0))
    trials = by_class(runs, [_mu_power(run.eeg, channels) for run in runs], span)
    if not trials:
        return None
    pooled = np.concatenate(list(trials.values()))
    times = span[0] + np.arange(pooled.shape[1]) / runs[0].eeg.rate
    reference = np.maximum(pooled[:, times < 0].mean(axis=(0, 1)), 1e-12)
    figure, (axes,) = grid(1, len(channels), 4.8 * len(channels), 2.9, sharey=True)
    for column, axis in enumerate(axes):
        axis.axvspan(*window, color=GREY, alpha=0.15, linewidth=0)
        axis.axhline(0, color=GREY, linewidth=0.8)
        axis.axvline(0, color="black", linewidth=0.8)
        for number, (label, power) in enumerate(trials.items()):
            change, colour = (
                100 * (power[:, :, column] / reference[column] - 1),
                CLASS_COLOURS[number % len(CLASS_COLOURS)],
            )
            mean, error = change.mean(axis=0), change.std(axis=0) / np.sqrt(max(len(change) - 1, 1))
            axis.fill_between(times, mean - error, mean + error, color=colour, alpha=0.2, linewidth=0)
            axis.plot(times, mean, color=colour, label=f"{label} ({len(change)} trials)")
        axis.set(title=runs[0].eeg.labels[channels[column]], xlabel="seconds from the cue", xlim=span)
    axes[0].set_ylabel("change in power (%)")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right upper")
    return figure


def _erp_figure(runs: list[CuedEeg]) -> Figure | None:
    eeg, span = runs[0].eeg, (-0.1, 0.8)
    sections = band_pass(1, min(20, 0.4 * eeg.rate), eeg.rate)
    trials = by_class(runs, [signal.sosfiltfilt(sections, _filled(r.eeg.data), axis=0, padlen=0) for r in runs], span)
    if len(trials) < 2:
        return None
    means = {label: windows.mean(axis=0) for label, windows in trials.items()}
    times = span[0] + np.arange(len(means[TARGET])) / eeg.rate
    columns = np.argsort(-np.abs(means[TARGET] - means[NONTARGET]).max(axis=0))[:2]
    figure, (axes,) = grid(1, len(columns), 4.8 * len(columns), 2.9, sharey=True)
    for column, axis in zip(columns, axes, strict=True):
        axis.axvline(0, color="black", linewidth=0.8)
        for colour, (label, mean) in zip(CLASS_COLOURS, means.items(), strict=False):
            axis.plot(times, mean[:, column], color=colour, label=f"{label} ({len(trials[label])})")
        axis.set(title=eeg.labels[column], xlabel="seconds from the flash", xlim=span)
    axes[0].set_ylabel("µV")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right upper")
    return figure


def _spectrum(data: Floats, rate: float, seconds: float) -> tuple[Floats, Floats]:
    """Decibels re 1 µV²/Hz up to 70 Hz, averaged over the first axis of (pieces, samples, channels)."""
    frequencies, power = signal.welch(data, rate, nperseg=max(1, min(data.shape[1], round(seconds * rate))), axis=1)
    shown = (frequencies > 0) & (frequencies <= min(70, 0.49 * rate))
    return frequencies[shown], 10 * np.log10(np.maximum(power.mean(axis=0)[shown], 1e-6))


def _spectra_figure(runs: list[CuedEeg], channels: list[int], window: tuple[float, float]) -> Figure:
    eeg = max((run.eeg for run in runs), key=lambda eeg: len(eeg.stamps))
    trials = by_class(runs, [run.eeg.data[:, channels] for run in runs], window)
    panels = 1 + len(channels) * bool(trials)
    figure, (axes,) = grid(1, panels, 9.6 if trials else 6, 2.9, sharey=True)
    for column in range(len(eeg.labels)):
        axes[0].plot(*_spectrum(_filled(eeg.data[:, [column]])[np.newaxis], eeg.rate, 2), color=GREY, linewidth=0.6)
    axes[0].set(title="every channel, longest recording", xlabel="Hz", ylabel="dB re 1 µV²/Hz")
    for column, axis in enumerate(axes[1:]):
        for number, (label, windows) in enumerate(trials.items()):
            frequencies, levels = _spectrum(windows, eeg.rate, 1)
            axis.plot(frequencies, levels[:, column], color=CLASS_COLOURS[number % len(CLASS_COLOURS)], label=label)
        axis.set(title=f"{eeg.labels[channels[column]]} during the trials", xlabel="Hz")
    if trials:
        figure.legend(axes[1].get_lines(), list(trials), loc="outside right upper")
    return figure
