"""One channel of a guided calibration, and the parts of it that belong to each cue."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from lslsuite.core.arrays import Floats
from lslsuite.markers import BLINK, parse_event

if TYPE_CHECKING:
    from lslsuite.files.recording import Event

ANSWER_SECONDS = 2.0
"""How long after its cue a blink still answers it."""


@dataclass(frozen=True)
class Trace:
    """One channel of a recording."""

    label: str
    rate: float
    signal: Floats
    stamps: Floats

    def between(self, start: float, end: float) -> "Trace":
        inside = (self.stamps >= start) & (self.stamps < end)
        return Trace(self.label, self.rate, self.signal[inside], self.stamps[inside])

    @property
    def seconds(self) -> float:
        return len(self.signal) / self.rate


def spans(events: "Sequence[Event]", word: str, **wanted: str) -> list[tuple[float, float]]:
    """From each such marker to the next later one of its stream."""
    found = []
    for cue in events:
        kind, fields = parse_event(cue.text)
        if kind == word and wanted.items() <= fields.items():
            later = (other.time for other in events if other.stream == cue.stream and other.time > cue.time)
            found.append((cue.time, min(later, default=np.inf)))
    return found


def cue_times(events: "Sequence[Event]", phase: str) -> list[float]:
    """The cues to blink, but for those that a pause or the end of the run cut short."""
    return [start for start, end in spans(events, BLINK, phase=phase) if end - start >= ANSWER_SECONDS - 0.1]


@dataclass(frozen=True)
class CuedScore:
    cues: int
    hits: int
    uncued: int
    """Times that the switch went on with no cue, or again for the same one."""
    delay: float | None
    """Median seconds from a cue to its hit."""


def score_cues(cues: Sequence[float], onsets: Sequence[float]) -> CuedScore:
    """Only what lies between the first cue and the end of the last one counts."""
    during = [time for time in onsets if cues and cues[0] <= time <= cues[-1] + ANSWER_SECONDS]
    answers = ([time - cue for time in during if 0 <= time - cue <= ANSWER_SECONDS] for cue in cues)
    delays = [min(answer) for answer in answers if answer]
    return CuedScore(len(cues), len(delays), len(during) - len(delays), float(np.median(delays)) if delays else None)
