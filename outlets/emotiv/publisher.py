"""Cortex's samples as LSL streams: EEG, contact quality and motion."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from lslsuite import Context, Floats, listing
from lslsuite.contracts import POOR_CONTACT, Channel
from lslsuite.hardware import Feed, Stamper
from lslsuite.streams import Meta, SignalOutlet
from outlets.emotiv.cortex import Message
from outlets.emotiv.handshake import Session

_COUNTER, _INTERPOLATED = "COUNTER", "INTERPOLATED"
_NOT_SENSORS = {_COUNTER, _INTERPOLATED, "RAW_CQ", "MARKER_HARDWARE", "MARKERS", "COUNTER_MEMS", "INTERPOLATED_MEMS"}
_CONTACT_SECONDS = 5.0


class Publisher:
    """Opens the streams for a first session, and carries them on through later ones of the same headset."""

    def __init__(self, context: Context, name: str, session: Session) -> None:
        self.received = 0
        """EEG samples since ``resume``."""
        self._status, self._session = context.status, session
        self._sensors = {stream: _sensors(columns) for stream, columns in session.columns.items()}
        self._contact_due = 0.0
        meta: Meta = {
            "acquisition/manufacturer": "Emotiv",
            "acquisition/model": session.headset.partition("-")[0],
            "acquisition/serial_number": session.headset,
        }

        def outlet(stream: str, suffix: str, type: str, rate: float) -> SignalOutlet | None:
            if not (channels := [Channel(label, type=type) for label in self._sensors.get(stream, [])]):
                return None
            details = {**meta, "synchronization/can_drop_samples": True}
            return context.publish(SignalOutlet(f"{name}-{suffix}", type, channels, rate, "float32", details))

        wrap = round(session.rate) if _COUNTER in session.columns["eeg"] else None  # It returns to 0 every second.
        self.feed = Feed(context, name, self._sensors["eeg"], session.rate, wrap, meta)
        self._quality = outlet("dev", "quality", "Contact-Quality", 0)
        self._motion = outlet("mot", "motion", "Motion", session.motion_rate)
        self._motion_stamper = Stamper(session.motion_rate or 1)
        for counter in ("bad", "interpolated"):
            self._status.count(counter, 0)

    def resume(self, session: Session) -> bool:
        """Returns whether the session's EEG fits the stream."""
        former, self._session = self._session, session
        self.received = 0
        self.feed.expect()
        return session.rate == former.rate and set(_sensors(session.columns["eeg"])) == set(self._sensors["eeg"])

    def publish(self, messages: Sequence[Message], arrival: float) -> None:
        eeg = self._table(messages, "eeg", [_COUNTER, _INTERPOLATED])
        # What Cortex has filled in was lost on the air, and a gap stays a gap.
        received = eeg[eeg[:, 1] == 0]
        self.received += len(received)
        self._status.count("interpolated", len(eeg) - len(received))
        counters = received[:, 0] if _COUNTER in self._session.columns["eeg"] else None
        self.feed.push(received[:, 2:], counters, arrival)
        if self._motion:
            self._motion.push(*self._motion_stamper.process(self._table(messages, "mot"), None, arrival))
        if self._quality and len(quality := self._table(messages, "dev")):
            self._quality.push(quality[-1:], [arrival])
            self._review_contact(dict(zip(self._sensors["dev"], quality[-1], strict=True)), arrival)

    def _table(self, messages: Sequence[Message], stream: str, extras: Sequence[str] = ()) -> Floats:
        """A stream's samples, found by name: the extras, which are 0 where Cortex has none, and then the sensors."""
        columns, rows = self._session.columns.get(stream, []), []
        for message in messages:
            if stream in message:
                try:
                    named = dict(_pairs(columns, message[stream]))
                    row = [*(named.get(extra, 0) for extra in extras), *(named[key] for key in self._sensors[stream])]
                    rows.append(np.array(row, dtype=np.float64).reshape(len(row)))
                except (KeyError, TypeError, ValueError):
                    self._status.count("bad")
        table = np.array(rows).reshape(len(rows), len(extras) + len(self._sensors[stream]))
        whole = np.isfinite(table).all(axis=1)
        self._status.count("bad", int(np.sum(~whole)))
        return np.compress(whole, table, axis=0)

    def _review_contact(self, quality: dict[str, float], now: float) -> None:
        if now >= self._contact_due:
            self._contact_due = now + _CONTACT_SECONDS
            poor = listing(label for label in self.feed.labels if quality.get(label, POOR_CONTACT) < POOR_CONTACT)
            self._status.fault("contact", f"poor contact at {poor}; wet and seat those sensors" if poor else None)
            flat = quality.get("Battery") == 0
            self._status.fault("battery", "the headset's battery is nearly empty; charge it" if flat else None)


def _pairs(columns: list[Any], values: Any) -> Iterator[tuple[str, Any]]:
    """Names with their values. Contact quality comes as a list within the list."""
    for column, value in zip(columns, values, strict=True):
        if isinstance(column, list):
            yield from _pairs(column, value)
        else:
            yield str(column), value


def _sensors(columns: list[Any]) -> list[str]:
    return [name for name, _ in _pairs(columns, columns) if name not in _NOT_SENSORS]
