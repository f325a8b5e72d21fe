"""The page on which a session is chosen and checked."""

import tomllib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QApplication, QFileDialog, QSizePolicy, QWidget

from lslsuite.console import banner, findings, wording
from lslsuite.console.commands import Query
from lslsuite.console.launch import Launch, Surroundings
from lslsuite.console.people import People
from lslsuite.console.setup_form import SetupForm
from lslsuite.console.widgets import Choices, button, reading_pane
from lslsuite.core.errors import UserError, one_line
from lslsuite.files.text import read_text
from lslsuite.runner.command_line import as_typed
from lslsuite.runner.session_file import built_in_sessions
from lslsuite.study.record import Record
from lslsuite.views.live_style import card, column, font, label, row

_SETTLING_MILLISECONDS = 400


class StartPage(QWidget):
    def __init__(self, source: str | None, surroundings: Surroundings, start: Callable[[Launch], None]) -> None:
        super().__init__()
        self._surroundings, self._start = surroundings, start
        self._resuming: Record | None = None
        self._check, self._doctor, self._streams = Query(self._show), Query(self._show), Query(self._take_streams)
        self._settling = QTimer(self)
        self._settling.setSingleShot(True)
        self._settling.timeout.connect(self._ask_for_check)
        self._offer, self._sessions, self._findings = banner.Banner(), Choices(), reading_pane()
        self._people = People(surroundings.root, self._changed, self._resume)
        self._setup = SetupForm(self._changed, self.look_again)
        self._summary, self._command = label(), label(style="dim", wrap=True)
        self._go = button("Start", self._begin, primary=True)
        self._lay_out()
        own = [str(path) for path in sorted(Path().glob("*.toml")) if _description(path) is not None]
        for name in (*own, *built_in_sessions()):
            self._list_session(name)
        if source:
            self._choose_session(source)
        self._sessions.itemSelectionChanged.connect(self._changed)
        self._show()

    def look_again(self) -> None:
        """For devices, participants and problems."""
        network = self._surroundings.network.arguments()
        self._doctor.ask("doctor", ["--wait=2", *network])
        self._streams.ask("streams", network)
        self._setup.list_hardware()
        self._people.read()
        self._changed()

    def withdraw_queries(self) -> None:
        self._settling.stop()
        for query in (self._check, self._doctor, self._streams):
            query.withdraw()

    def _lay_out(self) -> None:
        heading = row(label("1  Session", "heading"), None, button("Open a file …", self._open_file))
        checks = card(label("Checks", "heading"), self._findings, grow=self._findings)
        cards = row(card(heading, self._sessions), self._people.card, column(self._setup.card, checks, grow=checks))
        for number, share in enumerate((5, 4, 5)):
            cards.setStretch(number, share)
        self._summary.setFont(font(14, bold=True))
        self._summary.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._command.setFont(font(11))
        self._command.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._go.setMinimumSize(170, 44)
        words = column(self._summary, self._command)
        words.setSpacing(2)
        self.setLayout(column(self._offer.card, cards, card(row(words, self._go, grow=words)), grow=cards))

    def _list_session(self, source: str) -> None:
        path = Path(source) if Path(source).is_file() else built_in_sessions().get(source, Path(source))
        self._sessions.add(one_line(Path(source).name), one_line(_description(path) or path), source)

    def _choose_session(self, source: str) -> None:
        listed = [str(value) for value in self._sessions.values()]
        same = [value for value in listed if value == source or Path(value).absolute() == Path(source).absolute()]
        if not same:
            self._list_session(source)
        self._sessions.choose(same[0] if same else source)

    def _open_file(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self, "A session file", filter="Session files (*.toml)")
        if name:
            self._choose_session(str(Path(name)))

    def _resume(self, record: Record | None) -> None:
        """None goes back to a new session."""
        if record:
            self._choose_session(record.session_file)
            self._people.choose(record.participant)
        self._set_resuming(record)
        self._recheck()

    def _set_resuming(self, record: Record | None) -> None:
        self._resuming = record
        self._setup.leave_choices_to(record)

    def _launch(self) -> Launch | None:
        if not isinstance(source := self._sessions.chosen(), str):
            return None
        launch = Launch(source, self._people.participant, **self._setup.choices())
        if record := self._resuming:
            return replace(launch, unfinished=(record.session, record.folder))
        return launch

    def _changed(self) -> None:
        """Another session or participant is no longer the one that was to be resumed."""
        if record := self._resuming:
            same_session = Path(str(self._sessions.chosen())).absolute() == Path(record.session_file).absolute()
            if not (same_session and self._people.participant == record.participant):
                self._set_resuming(None)
        self._recheck()

    def _recheck(self) -> None:
        self._check.withdraw()
        self._settling.start(_SETTLING_MILLISECONDS)
        self._show()

    def _ask_for_check(self) -> None:
        if launch := self._launch():
            self._check.ask("run", ["--check", *launch.words(self._surroundings)])

    def _take_streams(self) -> None:
        self._setup.list_streams(self._streams.result["streams"] if self._streams.result else [])

    def _begin(self) -> None:
        if launch := self._launch():
            self._set_resuming(None)
            self._start(launch)

    def _show(self) -> None:
        launch, checked = self._launch(), self._check.result
        lines = findings.of_session(checked, self._check.error) if launch else []
        lines += [findings.line("warning", text) for text in self._people.warnings]
        if len(QApplication.screens()) == 1 and not self._surroundings.headless:
            cure = "The participant's window will stand in front of this one. A second screen is better."
            lines.append(findings.line("note", "This PC has one screen", cure))
        lines += findings.of_computer(self._doctor.result, self._doctor.error)
        self._findings.setHtml(f"<table>{''.join(lines)}</table>")
        self._go.setText("Resume" if self._resuming else "Start")
        self._go.setEnabled(checked is not None and not self._doctor.pending)
        self._show_offer()
        if launch is None:
            self._summary.setText("Choose a session")
            self._command.setText(f"Recordings go to {self._surroundings.root.absolute()}")
            return
        facts = [Path(launch.source).stem]
        if checked:
            facts += [f"participant {checked['participant']}", f"session {checked['session']}"]
            facts += [f"about {wording.length(checked['seconds'])}"] if checked["seconds"] else []
        self._summary.setText("  ·  ".join([*facts, "cannot start: see the checks"] if self._check.error else facts))
        self._command.setText(f"The same in a terminal:  {as_typed(['run', *launch.words(self._surroundings)])}")

    def _show_offer(self) -> None:
        record = self._resuming or self._people.unfinished()
        self._offer.card.setVisible(record is not None)
        if record is None:
            return
        which = f"session {record.session} of {record.participant}"
        story = f"'{Path(record.session_file).stem}' began on {wording.day(record)}, and is {wording.outcome(record)}."
        if self._resuming:
            action = "Start a new one instead", partial(self._resume, None)
            self._offer.show(f"Resuming {which}", f"{story} Check the set-up, then press Resume.", [action])
        else:
            action = "Resume it", partial(self._resume, record)
            self._offer.show(f"{wording.sentence(which)} is unfinished", story, [action], banner.WAITING)


def _description(path: Path) -> str | None:
    """None for a file that is no session. One that is broken is listed, so that the check can say why."""
    try:
        text = read_text(path)
        content = tomllib.loads(text)
    except UserError:
        return None
    except tomllib.TOMLDecodeError:
        return "" if "[[stage]]" in text else None
    return str(content.get("description", "")) if "stage" in content else None
