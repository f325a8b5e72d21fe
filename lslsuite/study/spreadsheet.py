"""A study as rows of plain values, for statistics.

Calibration is the cross-validation of the newest model whose last training recording is from the session. Feedback is
the decisions that were published live. A chance bound above 1 means that the trials were too few.
"""

import csv
import io

from lslsuite.files.escapes import quoted
from lslsuite.study.sessions import Session
from lslsuite.views.measure import Measure

Row = dict[str, object]


def row_of(session: Session) -> Row:
    """What is not known is None."""
    control = session.model.control if session.model else None
    return {
        "participant": session.participant,
        "session": session.label,
        "date": session.day and session.day.isoformat(),
        "recordings": len(session.recordings),
        "minutes": round(session.minutes, 2),
        "simulated": session.simulated,
        "pipeline": session.model and session.model.pipeline,
        **_measure("calibration", session.calibration),
        **_measure("feedback", session.feedback),
        "feedback_rejected": session.live and session.live.rejected,
        **_measure("spelling", session.spelling),
        "commands_right": control and round(control.right, 4),
        "commands_wrong": control and round(control.wrong, 4),
        "may_drive": control and control.enough,
        "electrodes": session.electrodes,
        "bad_electrodes": [f"{bad.label} {bad.verdict}" for bad in session.bad_electrodes],
        "mains_on_most": session.hum,
        "faults": session.faults,
        "notes": session.notes,
    }


def _measure(test: str, measure: Measure | None) -> Row:
    return {
        f"{test}_measure": measure and measure.name,
        f"{test}_score": measure and round(measure.value, 4),
        f"{test}_chance_bound": measure and round(measure.chance_bound, 4),
        f"{test}_above_chance": measure and measure.above_chance,
        f"{test}_trials": measure and measure.trials,
    }


def header() -> str:
    """The first line. A file with any other, such as one to which the user added a column, is not replaced."""
    return ",".join(row_of(Session("", ""))) + "\r\n"


def as_csv(rows: list[Row]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([_cell(value) for value in row.values()] for row in rows)
    return header() + text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return int(value)
    if isinstance(value, list):
        value = " | ".join(value)
    return quoted(" ".join(value.split())) if isinstance(value, str) else value
