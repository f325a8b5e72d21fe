"""Carrying out the operator's orders, and asking them."""

import time

from lslsuite.actuators.panel import Panel
from lslsuite.apps.stopping import Stop
from lslsuite.core.errors import UserError
from lslsuite.runner.events import Question
from lslsuite.runner.face import Face
from lslsuite.runner.logbook import Logbook
from lslsuite.runner.monitor import Monitor
from lslsuite.runner.orders import Order
from lslsuite.runner.session import DECODING, Session
from lslsuite.runner.sitting import mark
from lslsuite.runner.supervisor import Supervisor
from lslsuite.streams.status import Status

ANSWER_SECONDS = 180.0
"""A question that nobody answers for this long is taken for unattended."""


class Desk:
    def __init__(
        self,
        session: Session,
        logbook: Logbook,
        face: Face,
        monitor: Monitor,
        supervisor: Supervisor,
        status: Status,
        panel: Panel | None,
        stop: Stop,
    ) -> None:
        self.skipping = False
        self.repeating: int | None = None
        """The stage to go back to. Either of these ends the present stage."""
        self._session = session
        self._logbook = logbook
        self._face = face
        self._monitor = monitor
        self._supervisor = supervisor
        self._status = status
        self._panel = panel
        self._stop = stop
        self._answer: bool | None = None
        self._was_frozen = False
        self._unrecorded_notes: list[str] = []

    @property
    def cuts(self) -> bool:
        return self.skipping or self.repeating is not None

    def poll(self) -> None:
        """Call many times a second."""
        panel, ours = self._panel, self._supervisor.actuators()
        actuators = bool(ours or (panel and panel.hears_actuators))
        frozen = actuators and self._face.frozen
        if panel and frozen and not self._was_frozen:
            panel.stop("the console is frozen, and its STOP with it")
        self._was_frozen = frozen
        for order in self._face.orders(actuators):
            try:
                self._obey(order)
            except UserError as error:
                self._monitor.say(f"Not done: {error}.")
        if panel:
            panel.poll(ours)
            self._monitor.latched = panel.latched
        while self._unrecorded_notes and self._monitor.phase == "running" and self._is_recording():
            self._status.event("note", text=self._unrecorded_notes.pop(0))

    def hold_for_fitting(self) -> None:
        if not self._face.attended:
            self._monitor.say("There is no terminal, so the session does not wait for the cap to be fitted.")
            return
        self._monitor.phase = "fitting"
        self._monitor.say("The EEG is running. Fit the cap, then go on.")
        self._supervisor.wait(lambda: self._monitor.phase != "fitting")

    def ask(self, text: str) -> bool | None:
        """None where nobody answers."""
        if not self._face.attended:
            return None
        self._answer, self._monitor.phase, self._monitor.question = None, "asking", text
        self._face.show(Question(text=text))
        deadline = time.monotonic() + ANSWER_SECONDS
        self._supervisor.wait(lambda: self._answer is not None or self.cuts or time.monotonic() > deadline)
        self._monitor.phase, self._monitor.question = "ending", None
        return False if self.cuts else self._answer

    def _obey(self, order: Order) -> None:
        match order.order:
            case "stop" if self._panel:
                self._panel.stop(order.text)
            case "arm":
                self._arm()
            case "quit":
                self._stop.requested = True
            case "note":
                self._note(order.text.strip())
            case "go" if self._monitor.phase == "fitting":
                self._monitor.phase = "starting"
            case "go" | "start" | "pause" | "continue":
                self._tell_paradigm("start" if order.order == "go" else order.order)
            case "yes" | "no":
                if self._monitor.question is None:
                    raise UserError("no question is open")
                self._answer = order.order == "yes"
            case "bad" | "good":
                for line in mark(self._session, self._logbook.record, self._chosen_stage(order), order.order == "bad"):
                    self._monitor.say(line)
                self._logbook.save()
            case "repeat":
                self.skipping, self.repeating = False, self._chosen_stage(order)
            case "skip":
                self._skip()

    def _arm(self) -> None:
        if self._panel is None:
            raise UserError("this session has no actuator")
        if self._face.frozen:
            raise UserError("nothing is armed while the console sends no pulse")
        self._panel.arm()

    def _note(self, text: str) -> None:
        """One that is typed between two recordings goes into the next."""
        if not text:
            raise UserError("put the note after the word, as in: note C3 came loose")
        self._logbook.note(text)
        self._unrecorded_notes.append(text)
        self._monitor.say(f"Noted: {text}")

    def _is_recording(self) -> bool:
        return self._logbook.index is not None and self._session.stages[self._logbook.index].live

    def _tell_paradigm(self, word: str) -> None:
        paradigms = [child for child in self._supervisor.children.values() if child.presents and child.begun]
        if not paradigms:
            raise UserError("no paradigm of ours is running on this PC")
        for child in paradigms:
            child.tell(word)

    def _skip(self) -> None:
        if self._session.stages[self._present_stage()].kind == "train" and self._monitor.question is None:
            raise UserError("later stages need the model, so training cannot be skipped")
        self.skipping, self.repeating = True, None

    def _present_stage(self) -> int:
        if not self._session.records:
            raise UserError(f"give that order on the PC of the role '{DECODING}'")
        if self._logbook.index is None or self._monitor.phase == "fitting":
            raise UserError("no stage has begun")
        return self._logbook.index

    def _chosen_stage(self, order: Order) -> int:
        stages, present = self._session.stages, self._present_stage()
        index = self._session.stage_index(order.text) if order.text else order.stage
        if index is None:
            attempted = [n for n in range(present + 1) if stages[n].live and self._logbook.record.stages[n].attempts]
            return attempted[-1] if attempted else present
        if not 0 <= index <= present:
            raise UserError("that stage has not begun")
        return index
