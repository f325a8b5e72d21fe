"""From a command line to a sitting: whose session it is, where its files go, and at which stage it begins."""

from dataclasses import dataclass, field
from pathlib import Path

from lslsuite.core.errors import UserError, listing
from lslsuite.files.naming import DEFAULT_ROOT, session_folder, unused
from lslsuite.runner import checks
from lslsuite.runner.history import next_label, sessions_of
from lslsuite.runner.logbook import Logbook
from lslsuite.runner.session import NEXT, Session
from lslsuite.runner.session_file import BUILT_IN, find_session, load_session
from lslsuite.study.record import RECORDS, Record, StageRecord


@dataclass(frozen=True)
class Request:
    """What `lslsuite run` was given."""

    source: str
    subject: str | None = None
    session: str | None = None
    root: Path = DEFAULT_ROOT
    out: Path | None = None
    roles: tuple[str, ...] = ()
    rig: str | None = None
    device: str | None = None
    language: str | None = None
    screen: int | None = None
    resume: bool = False
    from_stage: str | None = None
    marks: dict[str, bool] = field(default_factory=dict)
    """Whether each stage or file that it names is bad."""


@dataclass(frozen=True)
class Sitting:
    """One run of the runner. A session that was resumed took several."""

    session: Session
    logbook: Logbook
    first: int
    remarks: list[str]
    """For the operator."""


def prepare(request: Request) -> Sitting:
    """Writes nothing: marks are set in the logbook, but not saved."""
    remarks: list[str] = []
    session = _load(request, request.device, None)
    past = sessions_of(session.header.subject, request.root, request.out, remarks.append) if session.records else []
    record = _to_continue(request, session, past) if session.records else None
    if record:
        session = _load(request, request.device or record.device, record)
        _check_fit(session, record)
        record.device, record.language, record.screen = session.device, session.header.language, session.header.screen
        past = past[: next(number for number, other in enumerate(past) if other is record)]
    else:
        if session.header.session == NEXT:
            first = load_session(session.path, request.roles, request.device).header.session
            session = session.overridden(session=next_label(session.header.subject, request.root, past, first))
        record = _new_record(request, session)
    if session.device and session.device.startswith("stream:") and request.device not in (None, session.device):
        remarks.append(f"No outlet or board is called '{request.device}', so it is taken for another program's stream.")

    logbook = Logbook(session, record, past)
    for word, bad in request.marks.items():
        remarks += _mark(session, record, word, bad)
    index = session.stage_index(request.from_stage) if request.from_stage else logbook.first_unfinished()
    return Sitting(session, logbook, index, remarks)


def check(sitting: Sitting, request: Request) -> list[str]:
    """Raises what would stop the sitting later, and gives warnings about the rest."""
    session, record = sitting.session, sitting.logbook.record
    if sitting.first == len(session.stages) and any(stage.attempts for stage in record.stages):
        raise UserError(
            f"session {record.session} of participant {record.participant} is finished; "
            "repeat a part of it with --from STAGE, or begin another with --session next"
        )
    if session.records:
        checks.check_inputs(session, sitting.logbook, sitting.first)
    borrowed = [] if session.header.borrow else checks.borrowed_files(session)
    # A file that itself pairs one participant with another's model has always run.
    if borrowed and request.subject:
        raise UserError(f'{borrowed[0]}; put "latest" in its place for their own, or allow it with borrow = true')
    return [f"warning: {line}" for line in borrowed]


def _load(request: Request, device: str | None, record: Record | None) -> Session:
    session = load_session(find_session(request.source), request.roles, device)
    if record:
        kept = {"session": record.session, "language": record.language, "screen": record.screen}
        session = session.overridden(subject=record.participant, **kept)
    label = None if record else request.session
    return session.overridden(
        subject=request.subject, session=label, rig=request.rig, language=request.language, screen=request.screen
    )


def _file_name(session: Session) -> str:
    return session.path.stem if session.path.parent == BUILT_IN else str(session.path.absolute())


def _to_continue(request: Request, session: Session, past: list[Record]) -> Record | None:
    """The participant's latest session from a file of this name, which may have been moved or mended since."""
    label = None if request.session == NEXT else request.session
    must = request.resume or bool(request.marks)
    if not must and (request.from_stage is None or request.session == NEXT):
        return None
    found = [
        record
        for record in past
        if Path(record.session_file.replace("\\", "/")).stem == session.path.stem
        and label in (None, record.session)
        and (request.out is None or record.folder.resolve() == request.out.resolve())
    ]
    if must and not found:
        raise UserError(
            f"participant {session.header.subject} has no session {label + ' ' if label else ''}of "
            f"{session.path.name} in {request.out or request.root}; give the --subject, --session and --out of that run"
        )
    return found[-1] if found else None


def _check_fit(session: Session, record: Record) -> None:
    cure = "or begin another session with --session next"
    if [(stage.name, stage.kind) for stage in session.stages] != [(stage.name, stage.kind) for stage in record.stages]:
        names = listing(stage.name for stage in record.stages)
        raise UserError(f"session {record.session} had other stages ({names}); restore those in the file, {cure}")
    if session.simulated != record.simulated:
        source = "the simulated participant" if record.simulated else "a real device"
        raise UserError(f"session {record.session} was begun on {source}; go on with that, {cure}")


def _new_record(request: Request, session: Session) -> Record:
    header, stages = session.header, []
    for stage in session.stages:
        paradigm = session.paradigm(stage)
        stages.append(StageRecord(name=stage.name, kind=stage.kind, paradigm=paradigm.command if paradigm else None))
    folder = request.out or session_folder(request.root, header.subject, header.session)
    return Record(
        participant=header.subject,
        session=header.session,
        session_file=_file_name(session),
        device=session.device,
        language=header.language,
        screen=header.screen,
        simulated=session.simulated,
        stages=stages,
        path=unused(folder / RECORDS / "session.json"),
    )


def _mark(session: Session, record: Record, word: str, bad: bool) -> list[str]:
    """``word`` names a stage, and so its latest attempt, or a file that any attempt made."""
    for index, stage in enumerate(record.stages):
        for number, attempt in enumerate(stage.attempts):
            if Path(word).name in (attempt.recording, attempt.model):
                return mark(session, record, index, bad, number)
    return mark(session, record, session.stage_index(word), bad)


def mark(session: Session, record: Record, index: int, bad: bool, number: int = -1) -> list[str]:
    """Mark an attempt of a stage, by default its latest. Gives what to tell the operator."""
    stage = record.stages[index]
    if not stage.attempts or stage.kind == "report":
        raise UserError(f"the stage '{stage.name}' has made no recording or model, so there is nothing to mark")
    attempt = stage.attempts[number]
    attempt.bad = bad
    name = attempt.recording or attempt.model or f"This go at '{stage.name}'"
    if not bad:
        return [f"{name} is no longer marked bad."]
    lines = [f"{name} is marked bad. It is kept, but nothing more is built on it."]
    for later, kept in zip(session.stages, record.stages, strict=True):
        if later.kind == "train" and kept.state == "done" and stage.name in later.sources:
            lines.append(f"warning: a model was trained on it already; repeat '{later.name}' to train one without it")
    return lines
