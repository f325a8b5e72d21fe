"""From an open connection to a session that streams."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from lslsuite import Context, Stopped, UserError, listing
from outlets.emotiv.cortex import Cortex, Message, warning_code
from outlets.emotiv.problems import NO_LOCAL_QUOTA, SESSION_GONE, Interrupted, Refused, SessionOver
from outlets.emotiv.retries import Retries

_GRANTED, _REJECTED, _SCAN_FINISHED = 9, 10, 142
_CONNECT_FAILURES = (100, 101, 102, 112, 113)
_POLL_SECONDS = 0.25
_MOST_REFUSALS = 5
"""A session that is refused its streams so often is given up."""


@dataclass(frozen=True)
class Session:
    id: str
    headset: str
    rate: float
    motion_rate: float
    columns: dict[str, list[Any]]
    """For each stream that Cortex has granted."""
    reused: bool
    """Whether an earlier try has activated it."""


class Handshake:
    """``wait`` is how long a person has to approve the app, and again to switch the headset on."""

    def __init__(self, cortex: Cortex, context: Context, retries: Retries, wait: float, debit: int) -> None:
        self._cortex, self._context, self._wait, self._debit = cortex, context, wait, debit
        self._retries = retries
        self._token = self._session = ""
        self._refusals = 0

    def open(self, wanted: str | None, motion: bool) -> Session:
        """Subscribe to the session of an earlier try if it is still open, and otherwise activate one."""
        reused = bool(self._session)
        try:
            if not reused:
                self._ask_access()
                self._authorize(0)
            headset = self._connect(wanted)
            if not reused:
                self._activate(headset["id"])
            settings = headset.get("settings") or {}
            motion_rate = float(settings.get("memsRate") or 0) if motion else 0.0
            streams = ["eeg", "dev", "mot"] if motion_rate else ["eeg", "dev"]
            columns = self._resubscribe(streams) if reused else self._subscribe(streams)
            rate = float(settings.get("eegRate") or 128)
            return Session(self._session, headset["id"], rate, motion_rate, columns, reused)
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise Interrupted("Cortex answers in a form that lslsuite does not know; update both") from error

    def close(self) -> None:
        if self._session:
            self._cortex.farewell("updateSession", cortexToken=self._token, session=self._session, status="close")
        self._session, self._refusals = "", 0

    def _ask_access(self) -> None:
        if self._cortex.call("requestAccess", **self._cortex.credentials.app)["accessGranted"]:
            return
        self._context.status.notice("approve the app in EMOTIV Launcher")
        for codes in self._polls():
            if _GRANTED in codes:
                return
            if _REJECTED in codes:
                raise UserError("the app was rejected in EMOTIV Launcher; start again, and approve it there")
        raise Interrupted(f"the app was not approved in {self._wait:g} s; approve it in EMOTIV Launcher")

    def _authorize(self, debit: int) -> None:
        credentials = self._cortex.credentials
        result = self._cortex.call("authorize", **credentials.app, **credentials.licence, debit=debit)
        self._token = result["cortexToken"]
        credentials.hide(self._token)
        if result.get("warning"):
            self._context.status.notice("warning: Emotiv's licence agreement is not accepted; do so in EMOTIV Launcher")

    def _connect(self, wanted: str | None) -> Message:
        scanning = connecting = False
        headsets: list[Message] = []
        for codes in self._polls():
            headsets = self._cortex.call("queryHeadsets")
            headset = _choose(headsets, wanted)
            if headset is None:
                # Only now, because a scan harms the streams that are running.
                if not scanning or _SCAN_FINISHED in codes:
                    self._context.status.notice("looking for the headset; switch it on")
                    self._cortex.call("controlDevice", command="refresh")
                scanning = True
            elif headset.get("connectedBy") == "usb cable":
                raise Interrupted(f"{headset['id']} sends no EEG while on its USB cable; unplug it")
            elif headset["status"] == "connected":
                return headset
            elif connecting and (code := next((code for code in codes if code in _CONNECT_FAILURES), None)):
                raise Interrupted(
                    f"{headset['id']} does not connect (warning {code}); switch it off and on, and try its dongle"
                )
            elif headset["status"] == "discovered" and not connecting:
                self._cortex.call("controlDevice", command="connect", headset=headset["id"])
                connecting = True
        seen = f", or give as --headset one of {listing(headset['id'] for headset in headsets)}" if headsets else ""
        raise Interrupted(f"{wanted or 'a headset'} has not connected in {self._wait:g} s; switch it on{seen}")

    def _activate(self, headset: str) -> None:
        try:
            self._create(headset)
        except Refused as refusal:
            if refusal.code != NO_LOCAL_QUOTA or not self._debit:
                raise
            self._context.status.notice(f"moving {self._debit} of the licence's sessions to this PC")
            self._authorize(self._debit)
            self._create(headset)

    def _create(self, headset: str) -> None:
        self._retries.spend()
        try:
            result = self._cortex.call("createSession", cortexToken=self._token, status="active", headset=headset)
        except Refused:
            self._retries.refund()
            raise
        self._session = result["id"]
        self._context.status.count("sessions")

    def _resubscribe(self, streams: list[str]) -> dict[str, list[Any]]:
        self._cortex.farewell("unsubscribe", cortexToken=self._token, session=self._session, streams=streams)
        try:
            columns = self._subscribe(streams)
        except Refused as refusal:
            self._refusals += 1
            # A session that has ended unnoticed may be refused in the same words as a licence.
            if refusal.code in SESSION_GONE or refusal.lasting or self._refusals >= _MOST_REFUSALS:
                raise SessionOver(str(refusal)) from refusal
            raise
        self._refusals = 0
        return columns

    def _subscribe(self, streams: list[str]) -> dict[str, list[Any]]:
        result = self._cortex.call("subscribe", cortexToken=self._token, session=self._session, streams=streams)
        # A stream that is refused is not a JSON-RPC error.
        failures = {failure["streamName"]: failure for failure in result.get("failure", [])}
        columns = {granted["streamName"]: list(granted["cols"]) for granted in result.get("success", [])}
        if "eeg" not in columns:
            raise self._cortex.refusal("the EEG stream", failures["eeg"])
        for stream, failure in failures.items():
            words = self._cortex.credentials.redacted(failure.get("message"))
            self._context.status.notice(f"warning: going on without Cortex's '{stream}' stream: {words}")
        return columns

    def _polls(self) -> Iterator[list[object]]:
        """The codes of the new warnings, again and again until the time is up."""
        deadline = self._context.clock() + self._wait
        while self._context.clock() < deadline:
            yield [warning_code(message) for message in self._cortex.news()]
            if not self._context.wait(_POLL_SECONDS):
                raise Stopped


def _choose(headsets: list[Message], wanted: str | None) -> Message | None:
    """The headset whose id begins as wanted. Of several, the one that is connected."""
    matching = [headset for headset in headsets if headset["id"].casefold().startswith((wanted or "").casefold())]
    chosen = [headset for headset in matching if headset["status"] == "connected"] or matching
    if len(chosen) > 1:
        raise UserError(f"there are several headsets; give as --headset one of {listing(h['id'] for h in chosen)}")
    return chosen[0] if chosen else None
