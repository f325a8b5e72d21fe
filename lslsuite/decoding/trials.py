"""Finding the cues of a recording and cutting their windows, by time stamp."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lslsuite import markers
from lslsuite.arrays import Array, Floats
from lslsuite.decoding.model import window_samples
from lslsuite.dsp.conditioning import Conditioner
from lslsuite.dsp.gaps import TOLERANCE
from lslsuite.errors import UserError, listing
from lslsuite.files.recording import Eeg, Event, Recording

FLAT_MICROVOLTS = 1e-3
_DEFAULT_EVENTS = markers.CUES | {label: label for label in markers.CUES.values()}


class Cue(NamedTuple):
    time: float
    label: str


@dataclass(frozen=True)
class Trials:
    cues: list[Cue]
    windows: Floats
    """Band-passed microvolts, shape (trials, channels, samples)."""
    left_out: Counter[str]
    """How many cues were unusable, by reason."""

    def losses(self) -> list[str]:
        return [f"{count} trial{'s' * (count > 1)} left out: {why}" for why, count in self.left_out.items()]

    def fingerprints(self) -> Floats:
        """Each trial's RMS, which is all but unique to it."""
        result: Floats = np.sqrt(np.mean(self.windows**2, axis=(1, 2)))
        return result

    def among(self, fingerprints: list[float]) -> bool:
        """Whether more of these trials have one of the fingerprints than coincidence explains."""
        known = np.isclose(self.fingerprints()[:, np.newaxis], fingerprints, rtol=1e-6, atol=0).any(axis=1)
        return bool(known.sum() > min(len(self.cues), len(fingerprints)) / 4)


def find_cues(recording: Recording, events: Mapping[str, str], stream: str | None) -> list[Cue]:
    """The cues that were not cancelled. Without ``events``, both Graz vocabularies are understood."""
    meaning = {markers.code(marker): label for marker, label in (events or _DEFAULT_EVENTS).items()}
    found = recording.events(stream)
    cues: list[Event] = []
    open_trial = False
    for event in found:
        code = markers.code(event.text)
        if code in meaning:
            cues.append(event)
            open_trial = True
        elif code in markers.TRIAL_ENDS:
            open_trial = False
        elif open_trial and markers.parse_event(event.text)[0] == markers.CANCEL:
            cues.pop()
            open_trial = False
    if not cues:
        raise UserError(f"{recording.path} {_no_cues(found, events)}")
    if len(sources := sorted({cue.stream for cue in cues})) > 1:
        raise UserError(f"{recording.path} has cues on several streams ({listing(sources)}); choose one with --markers")
    return [Cue(cue.time, meaning[markers.code(cue.text)]) for cue in cues]


def _no_cues(found: list[Event], events: Mapping[str, str]) -> str:
    if not found:
        return "has no markers; record the paradigm's Markers stream together with the EEG"
    common = Counter(markers.code(event.text)[:30] for event in found).most_common(8)
    wanted = f"none of the markers {listing(events)}" if events else "no Graz cues (103 and 104, or 769 and 770)"
    return (
        f"has {wanted}, but {listing(f'{text} ({count}×)' for text, count in common)}; "
        "say which are the cues, as in --events T1=left,T2=right"
    )


def cut_trials(eeg: Eeg, cues: list[Cue], sections: Floats, window: tuple[float, float], source: str) -> Trials:
    """Filter the whole signal as a live decoder would, then cut a window after each cue."""
    _check_one_clock(eeg, cues, source)
    filtered = Conditioner(sections, eeg.rate).process(eeg.data, eeg.stamps)
    kept, windows = [], []
    left_out: Counter[str] = Counter()
    for cue, data in zip(cues, cut_windows(filtered, eeg, cues, window), strict=True):
        if data is None:
            left_out["not covered by the EEG"] += 1
        elif np.isnan(data).any():
            left_out["a gap or missing values in the EEG"] += 1
        elif flat_channels(data).any():
            left_out["a flat channel"] += 1
        else:
            kept.append(cue)
            windows.append(data.T)
    shape = (len(kept), len(eeg.labels), window_samples(window, eeg.rate))
    return Trials(kept, np.array(windows).reshape(shape), left_out)


def cut_windows(values: Floats, eeg: Eeg, cues: list[Cue], window: tuple[float, float]) -> Iterator[Floats | None]:
    """Each cue's rows of ``values``, which are stamped as ``eeg`` is. None where the recording does not reach."""
    length = window_samples(window, eeg.rate)
    stamps = np.maximum.accumulate(eeg.stamps)
    for cue in cues:
        begin = cue.time + window[0]
        start = int(np.searchsorted(stamps, begin - 0.5 / eeg.rate))
        covered = start + length <= len(values) and (start > 0 or stamps[0] <= begin + TOLERANCE)
        yield values[start : start + length] if covered else None


def flat_channels(window: Floats) -> Array:
    """Which channels of a window, shape (samples, channels), carry no signal."""
    return np.asarray(np.ptp(window, axis=0) < FLAT_MICROVOLTS)


def _check_one_clock(eeg: Eeg, cues: list[Cue], source: str) -> None:
    distance = max(cues[0].time - eeg.stamps.max(), eeg.stamps.min() - cues[-1].time)
    if distance > 0:
        unix = max(cues[0].time, eeg.stamps[0]) > 1e9
        cause = "one of them was stamped with Unix time" if unix else "they are on different clocks, or did not overlap"
        raise UserError(
            f"{source}: the cues lie {distance:,.0f} s outside the EEG, so {cause}; "
            "both programs must stamp with the LSL clock"
        )
