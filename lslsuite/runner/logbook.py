"""Keeping a session's record as it runs, and finding in it and in earlier ones what a stage needs."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path

from lslsuite.core.errors import SuiteError
from lslsuite.runner.session import LATEST, LIVE_KINDS, Session, Stage
from lslsuite.study.record import Attempt, Note, Record, StageRecord, StageState

LEAST_PROGRESS = 0.25
"""A recording that was cut short sooner has too few trials to be a fold of the cross-validation."""
MOST_FAULTS = 50


class Logbook:
    def __init__(self, session: Session, record: Record, earlier: list[Record]) -> None:
        """``earlier`` are the participant's sessions before this one, oldest first."""
        self.record = record
        self.index: int | None = None
        """Of the stage that is under way, or was last."""
        self.attempt: Attempt | None = None
        """The one under way."""
        self.warn: Callable[[str], None] = lambda text: None
        self._session = session
        self._began = 0.0
        # A person must never get the model of a simulation that was tried under their name.
        self._earlier = [other for other in earlier if other.simulated == record.simulated]
        ours = _paradigms(record)
        self._alike = [other for other in self._earlier if not (ours and _paradigms(other)) or ours & _paradigms(other)]

    def begin(self, index: int) -> Attempt:
        """What came after the stage is to be done again, and what was left undone before it stays so."""
        for number, stage in enumerate(self.record.stages):
            if number > index:
                stage.state = "pending"
            elif not stage.finished:
                stage.state = "skipped"
        self.index, self.attempt, self._began = index, Attempt(), time.monotonic()
        self.record.stages[index].state = "running"
        self.record.stages[index].attempts.append(self.attempt)
        self.save()
        return self.attempt

    def advance(self, progress: float) -> None:
        """Saved at each quarter, so that a crash leaves word of how far the stage got."""
        if self.attempt:
            former, self.attempt.progress = self.attempt.progress, round(progress, 3)
            if int(self.attempt.progress / LEAST_PROGRESS) > int(former / LEAST_PROGRESS):
                self.save()

    def end(self, state: StageState) -> None:
        if self.attempt and self.index is not None:
            self.attempt.state = self.record.stages[self.index].state = state
            if state == "done":
                self.attempt.progress = 1.0
            self.save()
        self.attempt = None

    def close(self) -> None:
        """After the last stage. Those that were not due are skipped."""
        for stage in self.record.stages:
            stage.state = stage.state if stage.finished else "skipped"
        self.save()

    def fault(self, text: str) -> None:
        if self.attempt and text not in self.attempt.faults and len(self.attempt.faults) < MOST_FAULTS:
            self.attempt.faults.append(text)

    def note(self, text: str) -> None:
        stage = None if self.index is None else self.record.stages[self.index].name
        self.record.notes.append(Note(stage=stage, text=text))
        self.save()

    def save(self) -> None:
        """Only the PC that records keeps the file. A failure must not end the recording, and the next save mends it."""
        if self.attempt:
            self.attempt.seconds = round(time.monotonic() - self._began, 1)
        try:
            if self._session.records:
                self.record.save()
        except SuiteError as error:
            self.warn(f"warning: {error}")

    def is_due(self, index: int) -> bool:
        """It is the participant's first day until an earlier session has made what the first day's stages make."""
        firsts = [stage.name for stage in self._session.stages if stage.when == "first" and stage.kind != "report"]
        made = {stage.name for record in self._alike for stage in record.stages if _usable(stage)}
        first_day = not made or not made.issuperset(firsts)
        return self._session.stages[index].when in (None, "first" if first_day else "later")

    def next_due(self, index: int) -> int:
        """The first stage from ``index`` on that is to run today, or else the number of stages."""
        count = len(self.record.stages)
        return next((number for number in range(index, count) if self.is_due(number)), count)

    def first_unfinished(self) -> int:
        """A calibration or training of which all is marked bad counts as unfinished."""
        for index, stage in enumerate(self.record.stages):
            if self.is_spoilt(index) or (not stage.finished and (stage.attempts or self.is_due(index))):
                return index
        return len(self.record.stages)

    def is_spoilt(self, index: int) -> bool:
        stage = self.record.stages[index]
        marked = bool(stage.attempts) and stage.attempts[-1].bad
        return stage.kind in ("calibrate", "train") and marked and not _usable(stage)

    def linked(self, name: str, index: int) -> Path | None:
        """For the stage ``index``: what the stage ``name`` made last, today or else on an earlier day."""
        # A model may serve another paradigm than it was trained with, but those of the same one come first.
        others = [record for record in self._earlier if record not in self._alike] if name == LATEST else []
        for record in reversed([*others, *self._alike, self.record]):
            for stage in reversed(record.stages[:index] if record is self.record else record.stages):
                for attempt in reversed(_usable(stage) if name in (LATEST, stage.name) else []):
                    wants_model = name == LATEST or stage.kind == "train"
                    file = attempt.model if wants_model else attempt.recording
                    if file and (record.folder / file).is_file():
                        return record.folder / file
        return None

    def own_model(self, index: int) -> Path | None:
        """The latest that this session made or decoded with before the stage ``index``."""
        for stage in reversed(self.record.stages[:index]):
            for attempt in reversed(_usable(stage)):
                if attempt.model:
                    return self.record.folder / attempt.model
        used = [attempt.used_model for stage in self.record.stages[:index] for attempt in stage.attempts]
        return next((Path(path) for path in reversed(used) if path), None)

    def recordings(self, index: int) -> tuple[list[Path], list[str]]:
        """Those that the stage ``index`` trains or reports on, oldest first, and why any other is left out."""
        taken, reasons = [], []
        for record, stage in self._sources(self._session.stages[index], index):
            usable = _usable(stage)
            for attempt in stage.attempts:
                if attempt.recording is None:
                    continue
                path = record.folder / attempt.recording
                if attempt in usable and (record is self.record or path.exists()):
                    taken.append(path)
                elif path.exists():
                    reasons.append(f"Leaving out {path.name}: {'marked bad' if attempt.bad else 'cut short early'}.")
                elif attempt in usable:
                    reasons.append(f"warning: leaving out {path}, which is no longer there")
        return taken, reasons

    def _sources(self, user: Stage, index: int) -> Iterator[tuple[Record, StageRecord]]:
        kinds = ("calibrate",) if user.kind == "train" else LIVE_KINDS
        for record in self._alike if user.earlier else []:
            for stage in record.stages:
                if stage.name in user.sources or (not user.sources and stage.kind in kinds):
                    yield record, stage
        for stage in self.record.stages[:index]:
            if stage.name in user.sources:
                yield self.record, stage


def _usable(stage: StageRecord) -> list[Attempt]:
    """The attempts whose files others may build on."""
    return [
        attempt
        for attempt in stage.attempts
        if not attempt.bad and (attempt.state == "done" or (attempt.recording and attempt.progress >= LEAST_PROGRESS))
    ]


def _paradigms(record: Record) -> set[str]:
    return {stage.paradigm for stage in record.stages if stage.paradigm}
