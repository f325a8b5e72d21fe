"""Scoring the decisions that a recording holds. It needs no model, as a decoder's stream says what it decides on."""

from dataclasses import dataclass, field

import numpy as np

from lslsuite.contracts.description import DECISIONS
from lslsuite.decoding.model.provenance import Scores
from lslsuite.decoding.training.cues import Cue
from lslsuite.decoding.training.scores import score
from lslsuite.files.recording import RecordedStream, Recording
from lslsuite.markers import ARTIFACTS, NONTARGET, TARGET

_NEAREST_DECISION = 0.5


@dataclass
class LiveTrials:
    """The decision at the end of each cued trial's window."""

    classes: list[str]
    labels: list[int] = field(default_factory=list)
    probabilities: list[list[float]] = field(default_factory=list)
    rejected: int = 0
    """How many more trials had their window rejected, and so have no decision to score."""

    def scores(self) -> Scores:
        by_rank = set(self.classes) == {NONTARGET, TARGET}
        return score(np.array(self.labels), np.array(self.probabilities), self.classes, by_rank=by_rank)


def live_trials(
    recording: Recording, cues: list[Cue], classes: list[str] | None = None, window_end: float | None = None
) -> LiveTrials | None:
    """Those of the one decoder that knows the cued classes. A model can supply the last two arguments."""
    cued = {cue.label for cue in cues}
    if classes is None:
        cued -= set(ARTIFACTS)
    streams = [
        stream
        for stream in recording.select(DECISIONS)
        if stream.description.format != "string" and cued & set(_classes(stream))
        if classes in (None, _classes(stream))
    ]
    if len({(stream.description.name, *_classes(stream)) for stream in streams}) != 1:
        return None
    end = streams[0].description.number("decoder/window_end", np.nan if window_end is None else window_end)
    stamps, values = np.concatenate([s.stamps for s in streams]), np.concatenate([s.values for s in streams])
    trials = LiveTrials(_classes(streams[0]))
    if not np.isfinite(end) or len(trials.classes) != values.shape[1]:
        return None
    for cue in cues:
        distance = np.abs(stamps - cue.time - end)
        if cue.label not in trials.classes or distance.min() > _NEAREST_DECISION:
            continue
        if np.isfinite(row := values[distance.argmin()]).all():
            trials.labels.append(trials.classes.index(cue.label))
            trials.probabilities.append(row.tolist())
        else:
            trials.rejected += 1
    return trials if trials.labels or trials.rejected else None


def pooled(runs: list[LiveTrials]) -> LiveTrials | None:
    """The last run, together with all others that have its classes."""
    if not runs:
        return None
    alike = [run for run in runs if run.classes == runs[-1].classes]
    return LiveTrials(
        runs[-1].classes,
        [label for run in alike for label in run.labels],
        [row for run in alike for row in run.probabilities],
        sum(run.rejected for run in alike),
    )


def _classes(stream: RecordedStream) -> list[str]:
    return [channel.label for channel in stream.description.channels]
