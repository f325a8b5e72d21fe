"""Finding the cues of a recording, and the rest between them."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lslsuite.core.errors import UserError, listing
from lslsuite.files.recording import Eeg, Event, Recording
from lslsuite.markers import CUES, REST, cancels_trial, code, ends_trial, named_class

SETTLING_SECONDS = 0.5
"""How long after the end of a trial a person is taken to be at rest."""

_DEFAULT_EVENTS = CUES | {label: label for label in CUES.values()}


class Cue(NamedTuple):
    time: float
    label: str


class CueReader:
    """Without ``events``, it understands both Graz vocabularies and markers that name their class."""

    def __init__(self, events: Mapping[str, str]) -> None:
        self._meaning = {code(marker): label for marker, label in (events or _DEFAULT_EVENTS).items()}
        self._told = bool(events)

    def label(self, marker: str) -> str | None:
        named = named_class(marker)
        if named and not self._told:
            return named
        return self._meaning.get(code(marker)) or self._meaning.get(named or "")


def find_cues(recording: Recording, events: Mapping[str, str], stream: str | None) -> list[Cue]:
    """The cues that were not cancelled."""
    reader, found = CueReader(events), recording.events(stream)
    cues: list[tuple[Cue, str]] = []
    open_trial = False
    for event in found:
        if label := reader.label(event.text):
            cues.append((Cue(event.time, label), event.stream))
            open_trial = True
        elif ends_trial(event.text):
            open_trial = False
        elif open_trial and cancels_trial(event.text):
            cues.pop()
            open_trial = False
    if not cues:
        raise UserError(f"{recording.path} {_no_cues(found, events)}")
    if len(sources := sorted({source for _, source in cues})) > 1:
        raise UserError(f"{recording.path} has cues on several streams ({listing(sources)}); choose one with --markers")
    return [cue for cue, _ in cues]


def find_rests(eeg: Eeg, events: list[Event], cues: list[Cue], busy: float) -> list[tuple[float, float]]:
    """The spans with no task: before the first cue, and from the end of each trial to the next cue.

    A trial takes ``busy`` seconds at least. It ends at its end code or, in a file that has none, at the next marker.
    Cues that were cancelled, or are of other classes, end a rest too.
    """
    times, known = {cue.time for cue in cues}, CueReader({})
    starts = np.array(sorted(times | {event.time for event in events if known.label(event.text)}))
    coded = [event.time for event in events if ends_trial(event.text)]
    ends = np.array([*(coded or (event.time for event in events)), np.inf])
    spans = [(float(eeg.stamps[0]), float(starts[0]))]
    for start, following in zip(starts, [*starts[1:], eeg.stamps[-1]], strict=True):
        end = ends[np.searchsorted(ends, start if coded else start + busy, "right")]
        spans.append((max(end, start + busy) + SETTLING_SECONDS, float(following)))
    return [(start, end) for start, end in spans if end > start]


def rest_cues(eeg: Eeg, events: list[Event], cues: list[Cue], window: tuple[float, float]) -> list[Cue]:
    """A cue of the class rest wherever a window fits into a rest, and in all no more than there are cues."""
    length, spans = window[1] - window[0], find_rests(eeg, events, cues, window[1])
    # The windows are numbered, not listed: a stamp on another clock makes a rest of decades.
    firsts = np.cumsum([0, *((end - start) // length for start, end in spans)])
    chosen = np.unique(np.linspace(0, firsts[-1] - 1, int(min(firsts[-1], len(cues)))).round())
    return sorted(
        Cue(float(spans[span][1] - (number - firsts[span]) * length - window[1]), REST)
        for number, span in zip(chosen, np.searchsorted(firsts, chosen, "right") - 1, strict=True)
    )


def _no_cues(found: list[Event], events: Mapping[str, str]) -> str:
    if not found:
        return "has no markers; record the paradigm's Markers stream together with the EEG"
    common = Counter(code(event.text)[:30] for event in found).most_common(8)
    wanted = f"none of the markers {listing(events)}" if events else "no Graz cues (103 and 104, or 769 and 770)"
    return (
        f"has {wanted}, but {listing(f'{text} ({count}×)' for text, count in common)}; "
        "say which are the cues, as in --events T1=left,T2=right"
    )
