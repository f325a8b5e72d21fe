"""One channel of a guided calibration, and the parts of it that belong to each cue."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from lslsuite.core.arrays import Floats
from lslsuite.core.errors import UserError
from lslsuite.markers import BLINK, parse_event
from lslsuite.switches.electrode_faults import Fault, UsualLevels

if TYPE_CHECKING:
    from lslsuite.files.recording import Event
    from lslsuite.switches.electrode_check import ElectrodeCheck

ANSWER_SECONDS = 2.0
"""How long after its cue a blink still answers it."""
TWO_PAIRS_ANSWER_SECONDS = 4.0


@dataclass(frozen=True)
class Trace:
    """One channel of a recording."""

    label: str
    rate: float
    signal: Floats
    stamps: Floats
    usual: UsualLevels | None = None
    faults: Mapping[Fault, float] = field(default_factory=dict)
    """The seconds for which each made the signal NaN, in the whole recording."""

    def checked_by(self, check: "ElectrodeCheck | None") -> "Trace":
        """With what the check learned and found while the signal was made."""
        return replace(self, usual=check.usual, faults=dict(check.seconds)) if check else self

    def between(self, start: float, end: float) -> "Trace":
        inside = (self.stamps >= start) & (self.stamps < end)
        return replace(self, signal=self.signal[inside], stamps=self.stamps[inside])

    def first(self, seconds: float) -> "Trace":
        return self.between(self.stamps[0], self.stamps[0] + seconds)

    @property
    def worst_fault(self) -> Fault | None:
        return max(self.faults, key=self.faults.__getitem__, default=None)

    @property
    def seconds(self) -> float:
        return len(self.signal) / self.rate


def require_sound(traces: Sequence[Trace]) -> None:
    """Refuse a part of a calibration through most of which an electrode was at fault."""
    if traces and (fault := traces[0].worst_fault):
        withheld = np.isnan(np.concatenate([trace.signal for trace in traces]))
        if 2 * withheld.sum() > len(withheld):
            raise UserError(f"the calibration cannot be used: {fault}")


def answer_seconds(kind: str | None) -> float:
    """How long after its cue this kind of blink still answers it."""
    return TWO_PAIRS_ANSWER_SECONDS if kind == "two-pairs" else ANSWER_SECONDS


def cued_kind(events: "Sequence[Event]") -> str | None:
    """The kind of blink that a run of `paradigm blink` asked for."""
    markers = (parse_event(event.text) for event in events)
    return next((fields["kind"] for word, fields in markers if word == BLINK and "kind" in fields), None)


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
    seconds = answer_seconds(cued_kind(events))
    return [start for start, end in spans(events, BLINK, phase=phase) if end - start >= seconds - 0.1]


@dataclass(frozen=True)
class CuedScore:
    cues: int
    hits: int
    uncued: int
    """Times that the switch went on with no cue, or again for the same one."""
    delay: float | None
    """Median seconds from a cue to its hit."""


def score_cues(cues: Sequence[float], onsets: Sequence[float], seconds: float = ANSWER_SECONDS) -> CuedScore:
    """A cue lasts ``seconds``. Only what lies between the first cue and the end of the last one counts."""
    during = [time for time in onsets if cues and cues[0] <= time <= cues[-1] + seconds]
    answers = ([time - cue for time in during if 0 <= time - cue <= seconds] for cue in cues)
    delays = [min(answer) for answer in answers if answer]
    return CuedScore(len(cues), len(delays), len(during) - len(delays), float(np.median(delays)) if delays else None)
