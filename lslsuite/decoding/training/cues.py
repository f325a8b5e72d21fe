"""Finding the cues of a recording."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from typing import NamedTuple

from lslsuite.core.errors import UserError, listing
from lslsuite.files.recording import Event, Recording
from lslsuite.markers import CUES, cancels_trial, code, ends_trial, named_class
from lslsuite.markers.repeats import find_repeats

_DEFAULT_EVENTS = CUES | {label: label for label in CUES.values()}


class Cue(NamedTuple):
    time: float
    label: str


class CueReader:
    """Without ``events``, it understands both Graz vocabularies and markers that name their class.

    ``1`` also stands for ``S  1`` and ``01``, unless it is itself among the markers that are ``present``.
    A ``*`` in a name stands for any text.
    """

    def __init__(self, events: Mapping[str, str], present: Collection[str] = ()) -> None:
        self._exact = dict(events)
        self._meaning = {
            code(marker): label for marker, label in (events or _DEFAULT_EVENTS).items() if marker not in present
        }
        self._patterns = {
            re.compile(".*".join(map(re.escape, marker.split("*"))), re.DOTALL): label
            for marker, label in events.items()
            if "*" in marker and marker not in present
        }
        self._told = bool(events)

    def label(self, marker: str) -> str | None:
        named = named_class(marker)
        if named and not self._told:
            return named
        if label := self._exact.get(marker) or self._exact.get(marker.strip()) or self._exact.get(named or ""):
            return label
        if label := self._meaning.get(code(marker)) or self._meaning.get(named or ""):
            return label
        return next((label for pattern, label in self._patterns.items() if pattern.fullmatch(marker)), None)


def find_cues(recording: Recording, events: Mapping[str, str], stream: str | None) -> list[Cue]:
    """The cues that were not cancelled. One that was sent repeatedly counts once, and the recording gets a warning."""
    found = recording.events(stream)
    reader = CueReader(events, {event.text for event in found} & set(events))
    cued = _from_one_stream(recording, [event for event in found if reader.label(event.text)])
    repeats = find_repeats([event.time for event in cued], [code(event.text) for event in cued])
    if any(repeats):
        recording.warnings.append(
            f"{sum(repeats)} of its {len(cued)} cues only repeat the one before, and are left out"
        )
    new = {id(event) for event, repeated in zip(cued, repeats, strict=False) if not repeated}
    cues: list[Cue] = []
    open_trial = False
    for event in found:
        if label := reader.label(event.text):
            if id(event) in new:
                cues.append(Cue(event.time, label))
                open_trial = True
        elif ends_trial(event.text):
            open_trial = False
        elif open_trial and cancels_trial(event.text):
            cues.pop()
            open_trial = False
    if not cues:
        raise UserError(f"{recording.path} {_no_cues(found, events)}")
    return cues


def _from_one_stream(recording: Recording, cued: list[Event]) -> list[Event]:
    """A paradigm may send each cue both as a marker and on a trigger line. As in live use, the line gives way."""
    lines = {stream.description.name for stream in recording.streams if not stream.description.xml}
    cued = [event for event in cued if event.stream not in lines] or cued
    if len(names := sorted({event.stream for event in cued})) > 1:
        raise UserError(f"{recording.path} has cues on several streams ({listing(names)}); choose one with --markers")
    return cued


def _no_cues(found: list[Event], events: Mapping[str, str]) -> str:
    if not found:
        return "has no markers; record the paradigm's Markers stream together with the EEG"
    common = Counter(code(event.text)[:30] for event in found).most_common(8)
    wanted = f"none of the markers {listing(events)}" if events else "no Graz cues (103 and 104, or 769 and 770)"
    return (
        f"has {wanted}, but {listing(f'{text} ({count}×)' for text, count in common)}; "
        "say which are the cues, as in --events T1=left,T2=right"
    )
