"""Sorting a study's files into sessions.

A copy, or what `repair`, `preprocess` or `export` made, counts once within a session. A stage that was marked bad is
left out. A model that pools several people, or had its labels shuffled, is nobody's score. Of several EEG streams, the
one that declares no preprocessing is judged.
"""

import re
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from itertools import groupby
from pathlib import Path

from lslsuite.study.facts import ModelFacts, RecordingFacts
from lslsuite.study.record import Record
from lslsuite.study.survey import XDF, Contents, place_parts
from lslsuite.views.health import BadElectrode, worst_of_each
from lslsuite.views.measure import Measure, measure_of, spelling_measure
from lslsuite.views.recorded_decisions import LiveTrials, pooled


@dataclass
class Session:
    participant: str
    label: str
    """Empty where the files name none."""
    recordings: dict[Path, RecordingFacts] = field(default_factory=dict)
    """In the order in which they were made, without copies and those that the operator marked bad."""
    records: list[Record] = field(default_factory=list)
    model: ModelFacts | None = None
    report: Path | None = None
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def day(self) -> date | None:
        starts = [*(facts.started for facts in self.recordings.values()), *(r.started for r in self.records)]
        return min((start.date() for start in starts if start), default=None)

    @property
    def minutes(self) -> float:
        return sum(facts.seconds for facts in self.recordings.values()) / 60

    @property
    def simulated(self) -> bool:
        return any(facts.simulated for facts in self.recordings.values())

    @property
    def calibration(self) -> Measure | None:
        return self.model.calibration if self.model else None

    @cached_property
    def live(self) -> LiveTrials | None:
        return pooled([facts.live for facts in self.recordings.values() if facts.live])

    @cached_property
    def feedback(self) -> Measure | None:
        return measure_of(self.live.scores()) if self.live and self.live.labels else None

    @cached_property
    def spelling(self) -> Measure | None:
        return spelling_measure([run for facts in self.recordings.values() for run in facts.copied])

    @property
    def electrodes(self) -> int:
        return len({label for facts in self.recordings.values() for label in facts.electrodes})

    @property
    def bad_electrodes(self) -> list[BadElectrode]:
        return worst_of_each([bad for facts in self.recordings.values() for bad in facts.bad_electrodes])

    @property
    def hum(self) -> bool:
        return any(facts.hum for facts in self.recordings.values())


def sort_into_sessions(contents: Contents) -> list[Session]:
    """By participant, then by day. What belongs to none is added to the contents' problems."""
    found: dict[tuple[str, str], Session] = {}

    def session_of(participant: str, label: str) -> Session:
        return found.setdefault((participant, label), Session(participant, label))

    marked_bad = set()
    for record in contents.records:
        session_of(record.participant, record.session).records.append(record)
        for _, attempt in record.attempts():
            marked_bad |= {record.folder / name for name in (attempt.recording, attempt.model) if name and attempt.bad}
    for path, facts in contents.recordings.items():
        named = place_parts(path)
        if participant := facts.participant or named.get("sub"):
            session_of(participant, facts.session or named.get("ses", "")).recordings[path] = facts
        else:
            contents.problems.append(f"{path} is left out, as nothing says whose it is; name it as in sub-01_ses-1_...")

    sessions = _in_order(list(found.values()))
    _add_models(sessions, {path: facts for path, facts in contents.models.items() if path not in marked_bad})
    _add_reports(sessions, contents.reports)
    for session in sessions:
        _sift(session, marked_bad)
        for record in session.records:
            _add_record(session, record)
    return sessions


def _in_order(sessions: list[Session]) -> list[Session]:
    ordered = []
    sessions = sorted(sessions, key=lambda session: (_natural(session.participant), session.participant))
    for _, group in groupby(sessions, key=lambda session: session.participant):
        theirs = sorted(group, key=lambda session: _natural(session.label))
        if all(session.day for session in theirs):
            theirs.sort(key=lambda session: session.day or date.min)
        ordered += theirs
    return ordered


def _natural(label: str) -> str:
    """A key by which 2 comes before 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), label.casefold())


def _add_models(sessions: list[Session], models: dict[Path, ModelFacts]) -> None:
    """A model belongs to the last session that it was trained on. The newest in that session's own folder counts."""
    numbers: dict[Path | str, int] = {}
    for number, session in enumerate(sessions):
        for path, facts in session.recordings.items():
            numbers |= dict.fromkeys([path, *facts.digests], number)
    candidates = []
    for path, model in models.items():
        places = [numbers.get(digest, numbers.get(path.parent / name)) for name, digest in model.trained_on]
        known = [place for place in places if place is not None]
        people = {sessions[place].participant for place in known}
        if model.calibration and len(people) == 1 and not model.pools_people:
            is_beside = any(path.parent == recording.parent for recording in sessions[max(known)].recordings)
            candidates.append((is_beside, model.created, _natural(path.stem), path, max(known)))
    for *_, path, number in sorted(candidates):
        sessions[number].model = models[path]


def _add_reports(sessions: list[Session], reports: list[Path]) -> None:
    """The last one in a folder that holds no other session."""
    owners: dict[Path, list[Session]] = {}
    for session in sessions:
        for folder in {path.parent for path in session.recordings}:
            owners.setdefault(folder, []).append(session)
    for report in sorted(reports, key=lambda path: _natural(path.stem)):
        if len(found := owners.get(report.parent, [])) == 1:
            found[0].report = report


def _sift(session: Session, marked_bad: set[Path]) -> None:
    """Keep the best copy of each recording, and collect its faults and notes."""
    kept: dict[Path, RecordingFacts] = {}
    for path, facts in sorted(session.recordings.items(), key=lambda item: _worse(*item)):
        if not any(_is_copy(path, facts, *other) for other in kept.items()):
            kept[path] = facts
    session.recordings = {}
    for path, facts in sorted(kept.items(), key=lambda item: (item[1].started or datetime.min, item[1].first_stamp)):
        named = place_parts(path)
        task = named.get("task", path.name)
        session.notes += facts.notes
        if path in marked_bad:
            session.faults.append(f"{task}: marked bad, and left out")
            continue
        session.recordings[path] = facts
        session.faults += [f"{task}: {trouble}" for trouble in facts.troubles]
        if named.get("sub", session.participant) != session.participant:
            session.faults.append(f"{task}: recorded as {session.participant}, but now named sub-{named['sub']}")


def _worse(path: Path, facts: RecordingFacts) -> tuple[bool, bool, int]:
    return not _is_xdf(path), facts.damaged, len(facts.digests)


def _is_xdf(path: Path) -> bool:
    return path.name.lower().endswith(XDF)


def _is_copy(path: Path, facts: RecordingFacts, other_path: Path, other: RecordingFacts) -> bool:
    """The same bytes, or what `preprocess`, `repair` or `export` made of them."""
    if set(facts.digests) & set(other.digests):
        return True
    stems = {re.split(r"\.|_repaired", each.name)[0] for each in (path, other_path)}
    same_start = facts.first_stamp == other.first_stamp
    return len(stems) == 1 and (same_start or _is_xdf(path) != _is_xdf(other_path))


def _add_record(session: Session, record: Record) -> None:
    """What no recording can tell: notes from between the stages, and what failed or is missing."""
    session.notes += [note.text for note in record.notes if note.text not in session.notes]
    for stage, attempt in record.attempts():
        if attempt.state == "failed":
            session.faults.append(f"{stage.name}: failed ({attempt.faults[-1] if attempt.faults else 'see its log'})")
        if attempt.recording and attempt.state == "done" and not (record.folder / attempt.recording).exists():
            session.faults.append(f"{stage.name}: {attempt.recording} is missing")
    if unfinished := [stage.name for stage in record.stages if not stage.finished]:
        session.faults.append(f"unfinished, from {unfinished[0]} on")
