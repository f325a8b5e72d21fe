"""JSON-RPC with Emotiv's Cortex service, whose results, warnings and samples share one WebSocket."""

import json
from contextlib import suppress
from typing import Any

from lslsuite import Context, Stopped
from outlets.emotiv.credentials import Credentials
from outlets.emotiv.problems import Disconnected, Refused
from outlets.emotiv.transport import Transport

Message = dict[str, Any]

_ANSWER_SECONDS = 30.0
"""Some answers wait for Emotiv's cloud."""

_FAREWELL_SECONDS = 1.0
_MOST_MESSAGES = 10_000


class Cortex:
    def __init__(self, transport: Transport, context: Context, credentials: Credentials) -> None:
        self.credentials = credentials
        self._transport, self._context = transport, context
        self._requests = 0
        self._unasked: list[Message] = []

    def call(self, method: str, **params: object) -> Any:
        """The result of a request. Warnings and samples that come meanwhile are kept for ``news``."""
        deadline = self._context.clock() + _ANSWER_SECONDS
        self._send(method, params)
        while self._context.clock() < deadline:
            if self._context.stopping:
                raise Stopped
            if answer := self._answer(0.1):
                if error := answer.get("error"):
                    raise self.refusal(method, error)
                return answer["result"]
        raise Disconnected(f"Cortex does not answer {method}; restart EMOTIV Launcher")

    def farewell(self, method: str, **params: object) -> None:
        """A request that tidies up, whatever comes of it."""
        deadline = self._context.clock() + _FAREWELL_SECONDS
        with suppress(Disconnected):
            self._send(method, params)
            while not self._answer(0.1) and self._context.clock() < deadline:
                pass

    def refusal(self, what: str, error: Message) -> Refused:
        return Refused(what, error.get("code"), self.credentials.redacted(error.get("message", "no reason given")))

    def news(self, patience: float = 0.0, after_a_nap: bool = False) -> list[Message]:
        """The warnings and samples that have come since the last call, or else those within ``patience``.

        After a nap it ends on a message that it has waited for, so that the time of arrival is exact.
        """
        messages, self._unasked = self._unasked, []
        try:
            for timeout in (0.0, patience) if after_a_nap else (patience,):
                while len(messages) < _MOST_MESSAGES and (message := self._receive(timeout)) is not None:
                    messages.append(message)
                    timeout = 0.0
        except Disconnected:
            if not messages:  # Otherwise these go out first, and the next call fails again.
                raise
        return messages

    def _send(self, method: str, params: Message) -> None:
        self._requests += 1
        self._transport.send(json.dumps({"jsonrpc": "2.0", "id": self._requests, "method": method, "params": params}))

    def _answer(self, timeout: float) -> Message | None:
        message = self._receive(timeout)
        if message and "id" not in message:
            self._unasked.append(message)
        return message if message and message.get("id") == self._requests else None

    def _receive(self, timeout: float) -> Message | None:
        """None if nothing has come. What is no JSON object is counted, and comes as an empty message."""
        if (text := self._transport.receive(timeout)) is None:
            return None
        try:
            message = json.loads(text)
        except ValueError:
            message = None
        if not isinstance(message, dict):
            self._context.status.count("bad")
            return {}
        return message


def warning_code(message: Message) -> object:
    warning = message.get("warning")
    return warning.get("code") if isinstance(warning, dict) else None
