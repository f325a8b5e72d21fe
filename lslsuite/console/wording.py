"""The runner's state in the operator's words. No window is needed for it."""

from typing import NamedTuple

from lslsuite.actuators.keys import ARM_HINT
from lslsuite.core.errors import listing, one_line
from lslsuite.runner.events import State
from lslsuite.runner.orders import Word
from lslsuite.study.record import Record

_BUSY = {"train": "Training the model", "report": "Writing the report"}


class Prompt(NamedTuple):
    """What is going on, and what the operator can do about it."""

    title: str
    hint: str = ""
    orders: tuple[tuple[str, Word], ...] = ()
    """The text of each button, and its order."""
    waits: bool = False
    """Whether nothing goes on until somebody acts."""


def prompt(state: State) -> Prompt:
    if state.question:
        return Prompt("A question", state.question, (("Yes", "yes"), ("No", "no")), waits=True)
    if state.phase == "fitting":
        hint = "Work on each square of the map until it is a green disc. Nothing is recorded yet."
        return Prompt("Fit the cap", hint, (("Go on", "go"),), waits=True)
    if state.phase == "ending":
        return Prompt("Finishing", "The apps stop, and the recording is closed.")
    if state.stage is None:
        return Prompt("Starting the session")
    stage = state.stages[state.stage]
    if stage.kind in _BUSY:
        return Prompt(_BUSY[stage.kind], "The participant can rest.")
    if state.phase == "starting":
        late = [app.label for app in state.apps if app.state == "starting"]
        return Prompt(f"Preparing {stage.name}", f"Waiting for {listing(late)}." if late else "")
    if state.activity == "waiting for Space":
        hint = "The participant sees the instructions. Start when they are ready."
        return Prompt("Ready to start", hint, (("Start", "start"),), waits=True)
    if state.activity in ("paused", "break"):
        title = "Paused" if state.activity == "paused" else "Break"
        return Prompt(title, "The recording goes on.", (("Continue", "continue"),), waits=True)
    if state.activity:
        return Prompt(f"{sentence(stage.name)}: see the participant's window", sentence(state.activity), waits=True)
    can_pause = any(app.command.startswith("paradigm") for app in state.apps)
    hint = f"Spelled: {state.text[-80:]}" if state.text else progress(state)
    return Prompt(f"Running {stage.name}", hint, (("Pause", "pause"),) if can_pause else ())


def progress(state: State) -> str:
    parts = [f"{clock(state.elapsed)} so far" if state.progress is None else f"{state.progress:.0%} done"]
    if state.seconds_left is not None:
        parts.append(f"about {clock(state.seconds_left)} left")
    return ", ".join(parts)


def outcome(record: Record) -> str:
    """How far an earlier session got."""
    unfinished = next((stage for stage in record.stages if not stage.finished), None)
    return f"unfinished at {unfinished.name}" if unfinished else "complete"


def latest_score(record: Record) -> str:
    scores = [score for _, attempt in record.attempts() if not attempt.bad for score in attempt.scores]
    if not scores:
        return ""
    score = scores[-1]
    figure = f"AUC {score.auc:.2f}" if score.verdict.startswith("AUC") else f"{score.accuracy:.0%}"
    return f"{figure}, {'better than' if score.above_chance else 'within'} chance"


def day(record: Record) -> str:
    return f"{record.started.day} {record.started:%b %Y}"


def for_console(text: str) -> str:
    """The apps speak of a terminal's way to arm."""
    return one_line(text).replace(ARM_HINT, "hold the button below STOP to arm")


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes}:{rest:02d}"


def length(seconds: float) -> str:
    return f"{seconds / 60:.0f} min" if seconds >= 90 else f"{seconds:.0f} s"


def size(count: float) -> str:
    if count >= 1e9:
        return f"{count / 1e9:,.1f} GB"
    return f"{count / 1e6:.1f} MB"
