"""Finding where the person did nothing: in the pauses between trials, and in periods of real rest.

A pause follows an effort and awaits a cue, so it is a poor picture of somebody who just sits there.
"""

import numpy as np

from lslsuite.decoding.training.cues import Cue, CueReader
from lslsuite.files.recording import Eeg, Event
from lslsuite.markers import IDLE, REST, ends_trial, parse_event

SETTLING_SECONDS = 0.5
"""How long after the end of a trial a person is taken to be at rest."""
SHORTEST_LEAD_IN = 20.0
"""A lead-in of this length counts as real rest."""

Span = tuple[float, float]


def rest_periods(events: list[Event]) -> list[Span]:
    """From each ``idle`` marker, and each ``start`` of a long lead-in, to the next marker of that stream."""
    spans = []
    for place, event in enumerate(events):
        if (word := parse_event(event.text)[0]) in (IDLE, "start"):
            later = (other.time for other in events[place:] if other.stream == event.stream and other.time > event.time)
            end = next(later, event.time)
            if end - event.time >= (SHORTEST_LEAD_IN if word == "start" else SETTLING_SECONDS):
                spans.append((event.time + SETTLING_SECONDS, end))
    return spans


def find_pauses(eeg: Eeg, events: list[Event], cues: list[Cue], busy: float) -> list[Span]:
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


def pause_cues(eeg: Eeg, events: list[Event], cues: list[Cue], window: tuple[float, float]) -> list[Cue]:
    """A cue of the class rest wherever a window fits into a pause, and in all no more than there are cues."""
    length, spans = window[1] - window[0], find_pauses(eeg, events, cues, window[1])
    # The windows are numbered, not listed: a stamp on another clock makes a rest of decades.
    firsts = np.cumsum([0, *((end - start) // length for start, end in spans)])
    chosen = np.unique(np.linspace(0, firsts[-1] - 1, int(min(firsts[-1], len(cues)))).round())
    return sorted(
        Cue(float(spans[span][1] - (number - firsts[span]) * length - window[1]), REST)
        for number, span in zip(chosen, np.searchsorted(firsts, chosen, "right") - 1, strict=True)
    )
