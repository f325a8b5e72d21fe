"""The lines that an operator types in the runner's terminal, as orders. No I/O, and the time is an argument."""

import typing

from lslsuite.actuators.keys import TYPING_SECONDS
from lslsuite.runner.orders import Order, Word

HELP = "Type an order and press Enter: start, pause, continue, repeat, skip, bad, note TEXT, quit"
_WORDS: dict[str, Word] = {word: word for word in typing.get_args(Word) if word != "pulse"} | {"y": "yes", "n": "no"}
_WITH_TEXT = ("note", "repeat", "bad", "good")
_ERASERS = "\b\x7f"
_STOP = Order(order="stop", text="emergency stop by a key in the runner's terminal")


class Keyboard:
    """While an actuator runs, every key is a stop too, unless it belongs to a line that is just "arm".

    At other times the keys of an order are no stop, so that a note during the calibration disarms nothing.
    """

    def __init__(self) -> None:
        self.line = ""
        self._began = self._typed_at = 0.0
        self._excused = False
        """Whether the line holds keys that were taken for the beginning of an order, and so for no stop."""

    def process(self, text: str, now: float, actuators: bool) -> list[Order]:
        """Call many times a second, with the keys since the last call and whether any actuator is running."""
        forgotten = now - self._typed_at > TYPING_SECONDS and not self.line.lower().startswith("note ")
        stop = self._excused and (actuators or forgotten)
        self._excused &= not stop
        if forgotten:
            self.line = ""
        orders = []
        for key in text.replace("\r\n", "\n").replace("\r", "\n"):
            self._began, self._typed_at = self._began if self.line else now, now
            if key != "\n":
                stop |= not self._take(key, actuators)
                continue
            order, self.line, self._excused = self._order(now), "", False
            stop |= order is None or (actuators and order.order != "arm")
            orders += [order] if order else []
        return [_STOP, *orders] if stop else orders

    def _take(self, key: str, actuators: bool) -> bool:
        """Whether the key is no stop."""
        if key in _ERASERS:
            self.line = self.line[:-1]
            return not actuators
        self.line = (self.line + key).lstrip() if key.isprintable() else ""
        word, space, _ = self.line.lower().partition(" ")
        if not word:
            return False
        if "arm".startswith(self.line.lower()):
            return True
        fits = word in _WITH_TEXT if space else any(known.startswith(word) for known in _WORDS)
        self._excused = fits and not actuators
        return self._excused

    def _order(self, now: float) -> Order | None:
        word, _, text = self.line.strip().partition(" ")
        order = _WORDS.get(word.lower())
        if order is None or (text and order not in _WITH_TEXT):
            return None
        if order == "arm" and now - self._began > TYPING_SECONDS:
            return None
        return _STOP if order == "stop" else Order(order=order, text=text.strip())
