"""Reading the recordings of a training, with the same channels and preprocessing in each."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from lslsuite.contracts.preprocessing import declared_steps
from lslsuite.core.arrays import Array
from lslsuite.core.errors import UserError, listing
from lslsuite.core.settings import split_pairs, split_words
from lslsuite.decoding.model.file import check_rate
from lslsuite.decoding.model.pipeline import Pipeline
from lslsuite.decoding.model.preprocessing import describe_steps
from lslsuite.decoding.training.cues import Cue, find_cues
from lslsuite.decoding.training.rest import Span, rest_periods
from lslsuite.decoding.training.settings import TrainSettings
from lslsuite.dsp.stuck import StuckDetector
from lslsuite.electrodes.channels import canonical
from lslsuite.files.identity import distinct, identify
from lslsuite.files.reading import read_recording
from lslsuite.files.recording import Eeg, Event

_ROUNDING = 1e-5

Say = Callable[[str], None]


@dataclass(frozen=True)
class Source:
    path: Path
    eeg: Eeg
    events: list[Event]
    cues: list[Cue]
    real_rest: list[Span]
    participant: str | None


def read_sources(settings: TrainSettings, pipeline: Pipeline, say: Say) -> list[Source]:
    """Those of ``files``, then those of ``rest``."""
    sources = []
    for number, path in enumerate([*settings.files, *settings.rest]):
        recording = read_recording(path, settings.rate)
        who = identify(recording).participant
        if number < len(settings.files) and pipeline.needs_cues:
            cues = find_cues(recording, split_pairs(settings.events or ""), settings.markers)
            events = recording.events(settings.markers)
            sources.append(Source(path, recording.eeg(settings.stream), events, cues, rest_periods(events), who))
        else:
            eeg = recording.eeg(settings.stream)
            sources.append(Source(path, eeg, [], [], [(float(eeg.stamps[0]), float(eeg.stamps[-1]))], who))
        for problem in recording.problems:
            say(f"warning: {path}: {problem}")
    if len(people := distinct(source.participant for source in sources)) > 1:
        say(
            f"warning: pooling {len(people)} participants ({listing(people)}), so neither the model nor its score is "
            "one person's; for that, give only their recordings"
        )
    _check_one_preprocessing(sources)
    return _with_common_channels(sources, settings, pipeline, say)


def _check_one_preprocessing(sources: list[Source]) -> None:
    first = declared_steps(sources[0].eeg.meta)
    for source in sources:
        if (steps := declared_steps(source.eeg.meta)).casefold() != first.casefold():
            raise UserError(
                f"{sources[0].path} declares {describe_steps(first)}, but {source.path} declares "
                f"{describe_steps(steps)}; give every recording the same"
            )


def _with_common_channels(sources: list[Source], settings: TrainSettings, pipeline: Pipeline, say: Say) -> list[Source]:
    """Every file with the same channels in the same order, less those that are dead in any."""
    first = sources[0].eeg
    wanted = tuple(dict.fromkeys(map(canonical, split_words(settings.channels or ""))))
    wanted = wanted or tuple(pipeline.pick_channels(first.labels))
    picked = []
    for source in sources:
        check_rate(source.eeg.rate, first.rate, str(source.path))
        picked.append(replace(source.eeg.pick(wanted, str(source.path)), rate=first.rate))
    alive = np.all([_alive(eeg) for eeg in picked], axis=0)
    usable = tuple(label for label, ok in zip(wanted, alive, strict=True) if ok)
    if len(usable) < 2:
        raise UserError(
            f"training needs two channels with a signal, and has {listing(usable) or 'none'}; "
            "`lslsuite gate` shows where a file's channels are flat or railed"
        )
    if not alive.all():
        dead = listing(label for label in wanted if label not in usable)
        say(f"warning: leaving out {dead}: flat, railed or empty")
    return [replace(source, eeg=eeg.pick(usable, eeg.name)) for source, eeg in zip(sources, picked, strict=True)]


def _alive(eeg: Eeg) -> Array:
    """The channels that are neither missing nor stuck for most of the time, nor mere rounding errors of the others."""
    sound = np.isfinite(eeg.data)
    for column, values in enumerate(eeg.data.T):
        if (stuck := StuckDetector(eeg.rate).process(values[:, np.newaxis])) is not None:
            sound[:, column] &= ~stuck[:, 0]
    alive: Array = sound.mean(axis=0) > 0.5
    if alive.any():
        spread = np.array([np.ptp(eeg.data[sound[:, column], column]) for column in np.flatnonzero(alive)])
        alive[alive] = spread > _ROUNDING * np.quantile(spread, 0.5, method="lower")
    return alive
