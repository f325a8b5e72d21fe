"""The participants who are known, and the sessions that each has had."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtWidgets import QLineEdit

from lslsuite.console import wording
from lslsuite.console.widgets import Choices, button, open_outside
from lslsuite.core.errors import counted
from lslsuite.study.record import Record, participants
from lslsuite.views.live_style import AMBER, DIM, card, label, row


class People:
    def __init__(self, root: Path, changed: Callable[[], None], resume: Callable[[Record], None]) -> None:
        self.warnings: list[str] = []
        """Of records that could not be read."""
        self._root, self._changed, self._resume = root, changed, resume
        self._known: dict[str, list[Record]] = {}
        self._name, self._list, self._history = QLineEdit(), Choices(), Choices()
        self._name.setAccessibleName("Participant")
        self._name.setPlaceholderText("A code such as P01, never a name")
        self._name.textChanged.connect(self._note_name)
        self._list.itemSelectionChanged.connect(self._take_from_list)
        self._history.itemSelectionChanged.connect(self._offer_buttons)
        self._heading = label(style="heading", wrap=True)
        self._report, self._go_on = button("Open its report", self._open_report), button("Resume it", self._take_up)
        buttons = row(self._report, self._go_on)
        title = label("2  Participant", "heading")
        title.setMinimumHeight(self._go_on.sizeHint().height())
        self.card = card(title, self._name, self._list, self._heading, self._history, buttons)

    @property
    def participant(self) -> str | None:
        return self._name.text().strip() or None

    def choose(self, participant: str) -> None:
        self._name.setText(participant)

    def read(self) -> None:
        self.warnings = []
        self._known = participants(self._root, lambda text: self.warnings.append(text.removeprefix("warning: ")))
        self._list.clear()
        for name, records in sorted(self._known.items(), key=lambda item: item[1][-1].started, reverse=True):
            self._list.add(name, f"{counted(len(records), 'session')}, the last on {wording.day(records[-1])}", name)
        self._show_history()

    def unfinished(self) -> Record | None:
        """The latest session, of the participant or else of anybody, if it was left unfinished."""
        name = self.participant
        latest = [records[-1] for known, records in self._known.items() if name in (None, known)]
        record = max(latest, key=lambda record: record.started, default=None)
        return record if record and not record.completed else None

    def _note_name(self) -> None:
        self._show_history()
        self._changed()

    def _take_from_list(self) -> None:
        if isinstance(name := self._list.chosen(), str) and name != self.participant:
            self.choose(name)

    def _show_history(self) -> None:
        name = self.participant
        self._list.choose(name)
        records = self._known.get(name or "", [])
        self._history.clear()
        for record in reversed(records):
            title = f"{record.session}  {Path(record.session_file).stem}"
            facts = [wording.day(record), wording.outcome(record), wording.latest_score(record)]
            facts += ["simulated"] if record.simulated else []
            self._history.add(title, "  ·  ".join(filter(None, facts)), record, DIM if record.completed else AMBER)
        self._history.setCurrentRow(0)
        self._list.setVisible(bool(self._known))
        if records:
            self._heading.setText(f"Sessions of {name}")
        elif name:
            self._heading.setText(f"{name} has had no session yet")
        else:
            self._heading.setText(
                "Type a new code, or click a known one" if self._known else "Nobody has had a session yet"
            )
        self._offer_buttons()

    def _chosen_record(self) -> Record | None:
        record = self._history.chosen()
        return record if isinstance(record, Record) else None

    def _latest_report(self) -> Path | None:
        record = self._chosen_record()
        made = [record.folder / attempt.report for _, attempt in record.attempts() if attempt.report] if record else []
        return made[-1] if made else None

    def _offer_buttons(self) -> None:
        record = self._chosen_record()
        self._report.setVisible(self._latest_report() is not None)
        self._go_on.setVisible(record is not None and not record.completed)

    def _open_report(self) -> None:
        if report := self._latest_report():
            open_outside(report)

    def _take_up(self) -> None:
        if record := self._chosen_record():
            self._resume(record)
