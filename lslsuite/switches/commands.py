"""Turning a switch's on and off into command words, and back."""

from typing import Literal

from lslsuite.contracts.description import Description

Mode = Literal["momentary", "toggle", "click"]


class SwitchCommands:
    """Each change is sent once, and silence means "stay": a gripper holds its jaw until it is told otherwise."""

    def __init__(self, mode: Mode) -> None:
        self._mode = mode
        self._on = self._open = False

    def process(self, on: bool, fresh: bool) -> str | None:
        """An act on data that is not ``fresh`` is lost, and a ``close`` that is due waits for fresh data."""
        began, self._on = on and not self._on, on
        if not fresh:
            return None
        if self._mode == "click":
            return "click" if began else None
        was_open = self._open
        self._open = began != was_open if self._mode == "toggle" else began or (was_open and on)
        if self._open == was_open:
            return None
        return "open" if self._open else "close"


def is_act(word: str, source: Description) -> bool:
    """Whether a command of this stream stands for a new act of the person."""
    return word in ("click", "open") or (word == "close" and source.meta.get("switch/mode") == "toggle")
