"""Cutting the windows of a recording's cues, by time stamp."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError, counted
from lslsuite.decoding.model.file import window_samples
from lslsuite.decoding.model.fitted import observed_ends
from lslsuite.decoding.model.provenance import signature
from lslsuite.decoding.model.training_set import Run
from lslsuite.decoding.online.front_end import FrameWatcher, FrontEnd
from lslsuite.decoding.training.cues import Cue
from lslsuite.files.recording import Eeg


@dataclass(frozen=True)
class Trials:
    cues: list[Cue]
    ends: Array
    """The sample count at the end of each trial's window."""
    length: int
    signal: FrontEnd
    left_out: Counter[str]
    """How many cues were unusable, by reason."""

    @property
    def windows(self) -> Floats:
        """Band-passed microvolts, shape (trials, channels, samples)."""
        return np.array(self._cut(self.ends)).reshape(-1, len(self.signal.labels), self.length)

    def surges(self) -> Floats:
        """What the artifact gate judges, shape (trials, 2, channels)."""
        surges = [self.signal.surges(end - self.length, end) for end in self.ends]
        return np.array(surges).reshape(-1, 2, len(self.signal.labels))

    def run(self, chosen: Array | None = None, *, without: Array | None = None) -> Run:
        """The chosen trials, or all. No other window that it offers touches the span of ``without``."""
        ends, signal = self.ends if chosen is None else self.ends[chosen], self.signal
        held = self.ends[:0] if without is None else self.ends[without]

        def usable(end: int) -> bool:
            held_out = len(held) and held[0] - self.length < end < held[-1] + self.length
            return self.length <= end <= signal.count and not held_out and not signal.fault(end - self.length, end)

        def shifted(trial: int, seconds: float) -> Floats | None:
            end = int(ends[trial]) + round(seconds * signal.rate)
            return signal.window(end - self.length, end) if usable(end) else None

        every = observed_ends(self.length, signal.rate, 0, int(self.ends.max(initial=0)))
        seen = np.array(list(filter(usable, every)), dtype=int)
        return Run(self._cut(ends), self._cut(seen), np.searchsorted(seen, ends, "right"), shifted)

    def unlabelled(self) -> "Trials":
        """A sound window every second of the whole recording, as trials of no class."""
        every = observed_ends(self.length, self.signal.rate, 0, self.signal.count)
        ends = [end for end in every if not self.signal.fault(end - self.length, end)]
        cues = [Cue(self.signal.stamp(end - self.length), "") for end in ends]
        return replace(self, cues=cues, ends=np.array(ends, dtype=int))

    def losses(self) -> list[str]:
        return [f"{counted(count, 'trial')} left out: {why}" for why, count in self.left_out.items()]

    def fingerprints(self) -> Floats:
        """Each trial's RMS, which is all but unique to it."""
        return np.sqrt([np.mean(window**2) for window in self._cut(self.ends)])

    def matching(self, signatures: list[list[float]]) -> Array:
        """Which trials have one of the signatures. A live decoder's filter started at another time, hence the slack."""
        known = np.array(signatures).reshape(-1, 2 * len(self.signal.labels))
        matches = [np.isclose(known, signature(w), rtol=0.02, atol=0).all(axis=1).any() for w in self._cut(self.ends)]
        return np.array(matches, dtype=bool)

    def _cut(self, ends: Array) -> list[Floats]:
        return [self.signal.window(end - self.length, end) for end in ends]


def cut_trials(
    eeg: Eeg,
    cues: list[Cue],
    sections: Floats,
    window: tuple[float, float],
    source: str,
    watchers: Sequence[FrameWatcher] = (),
) -> Trials:
    """Filter the whole signal as a live decoder would, then cut a window after each cue."""
    _check_one_clock(eeg, cues, source)
    signal = FrontEnd(sections, eeg.rate, eeg.labels, watchers=watchers)
    signal.extend(eeg.data, eeg.stamps)
    return cut_filtered(signal, cues, window)


def cut_filtered(signal: FrontEnd, cues: list[Cue], window: tuple[float, float]) -> Trials:
    length, kept, ends = window_samples(window, signal.rate), [], []
    left_out: Counter[str] = Counter()
    for cue, start in zip(cues, signal.locate(np.array([cue.time for cue in cues]) + window[0]), strict=True):
        if start < 0 or start + length > signal.count:
            left_out["not covered by the EEG"] += 1
        elif fault := signal.fault(start, start + length):
            left_out[fault] += 1
        else:
            kept.append(cue)
            ends.append(start + length)
    return Trials(kept, np.array(ends, dtype=int), length, signal, left_out)


def _check_one_clock(eeg: Eeg, cues: list[Cue], source: str) -> None:
    if not cues:
        return
    distance = max(cues[0].time - eeg.stamps.max(), eeg.stamps.min() - cues[-1].time)
    if distance > 0:
        unix = max(cues[0].time, eeg.stamps[0]) > 1e9
        cause = "one of them was stamped with Unix time" if unix else "they are on different clocks, or did not overlap"
        raise UserError(
            f"{source}: the cues lie {distance:,.0f} s outside the EEG, so {cause}; "
            "both programs must stamp with the LSL clock"
        )
