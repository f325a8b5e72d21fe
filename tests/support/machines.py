"""Stand-ins around an actuator: a sender of commands, the far end of a serial cable, and a terminal."""

import json
import os
import select
import threading
import time
from contextlib import contextmanager

import pylsl
import pytest

from support import peers
from support.processes import until

now = pylsl.local_clock
LIMIT = 0.5 + 0.2
"""Seconds within which the wheels must get their stop: the hold time and a margin."""


class Sender:
    """Another program's Commands stream. `repeat` is sent ten times a second, as a decoder would."""

    def __init__(self, name="commands"):
        self.outlet = peers.marker_source(name, "Commands")
        self.repeat = None
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._run)
        self._thread.start()

    def send(self, word, age=0.0):
        self.outlet.push_sample([word], now() - age)

    def close(self):
        self._done.set()
        self._thread.join()
        self.outlet = None

    def _run(self):
        while not self._done.wait(0.1):
            if word := self.repeat:
                self.send(word)


def open_pty():
    tty = pytest.importorskip("tty")
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    return ours, theirs


class Cable:
    """A serial port under a fixed name, which can be unplugged. It notes when each byte came."""

    def __init__(self, path):
        self.port, self.data, self.times = path, b"", []
        self.plug()

    def plug(self):
        self._ends = open_pty()
        self.port.symlink_to(os.ttyname(self._ends[1]))
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._read)
        self._thread.start()

    def close(self):
        if not self._done.is_set():
            self._done.set()
            self._thread.join()
            self.port.unlink()
            for end in self._ends:
                os.close(end)

    def _read(self):
        while not self._done.is_set():
            if select.select(self._ends[:1], [], [], 0.05)[0]:
                data = os.read(self._ends[0], 4096)
                self.times += [now()] * len(data)
                self.data += data


class Sabertooth(Cable):
    """Reads packets by the maker's guide, and insists on their checksums."""

    def packets(self):
        data = self.data
        for start in range(0, len(data) - 3, 4):
            address, command, value, checksum = data[start : start + 4]
            assert (address, checksum) == (128, (address + command + value) & 127)
            yield self.times[start + 3], command, value

    def speeds(self, since=0.0):
        """(time, left, right) for each update, from -127 to 127."""
        updates, left = [], 0
        for at, command, value in self.packets():
            if command in (0, 1):
                left = -value if command else value
            elif command in (4, 5) and at > since:
                updates.append((at, left, -value if command == 5 else value))
        return updates

    def moves(self):
        since = now()
        return until(lambda: [row for row in self.speeds(since) if any(row[1:])], "the wheels to turn")

    def stopped_after(self, since, quiet=0.8):
        """Seconds from `since` to the stop after which nothing but stops came, for at least `quiet` seconds."""

        def final_stop():
            updates = self.speeds(since)
            rest = updates[max((n + 1 for n, row in enumerate(updates) if any(row[1:])), default=0) :]
            return rest and rest[-1][0] - rest[0][0] >= quiet and rest[0][0]

        return until(final_stop, "the wheels to stop", 20) - since

    def stays_still(self, seconds=0.8):
        since = now()
        self.stopped_after(since, seconds)
        return not any(left or right for _, left, right in self.speeds(since))


@contextmanager
def terminal():
    """The descriptor for a process's standard input, and a function that types into it."""
    ours, theirs = open_pty()
    try:
        yield theirs, lambda text: os.write(ours, text.encode())
    finally:
        os.close(ours)
        os.close(theirs)


def timed(what, seconds):
    """Print a figure of docs/figures.md, which `pytest -rP` shows."""
    print(f"{what}: stopped after {seconds:.2f} s")
    return seconds


def events(status, event):
    return [message for message in map(json.loads, status.texts) if message.get("event") == event]


def rearm(type_keys, status):
    """Arming is refused while a stop is still under way, so try as a person would."""

    def attempt():
        type_keys("arm\n")
        time.sleep(0.3)
        return status.heartbeat()["counters"]["armed"]

    until(attempt, "the arming")
