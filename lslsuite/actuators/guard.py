"""The rules by which a command may move a device. No I/O but through the device, and the clock is an argument."""

import math
from collections import deque
from collections.abc import Callable, Iterable
from typing import NamedTuple

from lslsuite.actuators.device import Device
from lslsuite.contracts.commands import COMMAND_WORDS, MAX_AGE

MAX_LEAD = 0.1
"""How far ahead a stamp may be, for the error of a fitted clock. Beyond that, the command's age is unknown."""
FREE_DELAY = 0.1
"""A command's age beyond this comes off its hold, so that a delay on the way cannot prolong a motion."""
MAX_STALL = 2.0
"""An actuator that did not run for longer may have missed an emergency stop."""


class Command(NamedTuple):
    word: str
    stamp: float
    signed: bool = True
    """False where the rig has a key, and no proof came with it."""


class Order(NamedTuple):
    """From the operator: arm, or else stop and disarm."""

    arm: bool
    reason: str
    by_key: bool = False
    """Whether a stop comes from this process's own keyboard, so that nobody else knows of it yet."""


class Note(NamedTuple):
    """What the guard did. ``event`` is armed, disarmed, moving, halted, done or refused."""

    event: str
    command: str | None = None
    reason: str | None = None
    age: float | None = None


class Guard:
    """The only caller of a device's ``act`` and ``move``."""

    def __init__(self, device: Device, hold: float, armed: bool, clock: Callable[[], float]) -> None:
        self.armed = armed
        self.motion: str | None = None
        """What the device was last told to keep up."""
        self._device = device
        self._hold = hold
        self._clock = clock
        self._wanted: str | None = None
        self._until = -math.inf
        self._halt: str | None = None
        """Why a motion ended during this step."""
        self._floor = -math.inf
        """The latest stop command or arming: nothing from before it may run."""
        self._newest, self._newest_words = -math.inf, set[str]()
        self._acted: deque[float] = deque([-math.inf] * device.limit.actions, maxlen=device.limit.actions)
        self._stepped = math.inf
        self._has_worked = False
        self._notes: list[Note] = []

    def step(
        self, commands: Iterable[Command] = (), order: Order | None = None, obstacle: str | None = None
    ) -> list[Note]:
        """Take what has come since the last step, and tell the device what to do now.

        An ``obstacle`` ends any motion, and is the reason for which every command of this step is refused.
        """
        fault = self._device.fault()
        self._latch(order, fault)
        obstacle = "device" if fault else obstacle
        if obstacle:
            self._end(obstacle)
        self._expire()
        for command in commands:
            now = self._clock()
            if command.word == "stop":
                self._stop(command, now)
            elif reason := self._objection(command, now, obstacle) or self._obey(command, now):
                self._notes.append(Note("refused", command.word, reason, now - command.stamp))
        self._expire()
        return self._apply()

    def finish(self, reason: str) -> list[Note]:
        """Stop the device for good."""
        self.armed = False
        self._end(reason)
        return self._apply()

    def _latch(self, order: Order | None, fault: str | None) -> None:
        now = self._clock()
        stall, self._stepped = now - self._stepped, now
        lost = fault if self._has_worked and self._device.disarms_on_fault else None
        self._has_worked |= fault is None
        if order and not order.arm:
            self._disarm(order.reason)
        elif stall > MAX_STALL:
            self._disarm(f"it was frozen for {stall:.1f} s, and may have missed an emergency stop")
        elif lost:
            self._disarm(lost)
        elif order and not self.armed:
            self.armed, self._floor = True, max(self._floor, now)
            self._notes.append(Note("armed", reason=order.reason))

    def _disarm(self, reason: str) -> None:
        self._end("disarmed")
        if self.armed:
            self.armed = False
            self._notes.append(Note("disarmed", reason=reason))

    def _stop(self, command: Command, now: float) -> None:
        """A stop is obeyed whatever its stamp, but a wrong stamp must not bar the commands that follow."""
        self._end("stop")
        self._floor = max(self._floor, command.stamp if command.stamp <= now + MAX_LEAD else now)

    def _objection(self, command: Command, now: float, obstacle: str | None) -> str | None:
        word, stamp = command.word, command.stamp
        if word not in COMMAND_WORDS:
            return "unknown"
        if word not in self._device.motions + self._device.actions:
            return "unsupported"
        if stamp > now + MAX_LEAD:
            return "future"
        if not now - stamp <= MAX_AGE:  # A stamp may be NaN.
            return "stale"
        if not command.signed:
            return "unsigned"
        if not self.armed:
            return "disarmed"
        if stamp <= self._floor or stamp < self._newest or (stamp == self._newest and word in self._newest_words):
            return "superseded"
        return obstacle

    def _obey(self, command: Command, now: float) -> str | None:
        word, stamp = command.word, command.stamp
        self._newest_words = {word, *self._newest_words} if stamp == self._newest else {word}
        self._newest = stamp
        if word in self._device.motions:
            until = min(now, stamp + FREE_DELAY) + self._hold
            if until <= now:
                return "stale"
            self._wanted, self._until = word, until
            return None
        if now - self._acted[0] < self._device.limit.seconds:
            return "rate"
        self._acted.append(now)
        if not self._device.act(word):
            return "device"
        self._notes.append(Note("done", word, age=now - stamp))
        return None

    def _expire(self) -> None:
        if self._clock() >= self._until:
            self._end("silence")

    def _end(self, reason: str) -> None:
        self._wanted = None
        if self.motion and not self._halt:
            self._halt = reason

    def _apply(self) -> list[Note]:
        # A stop reaches the device even if a new motion came right behind it. That one starts at the next step.
        motion = None if self._halt else self._wanted
        self._device.move(motion, self._clock())
        if motion != self.motion:
            self._notes.append(Note("moving", motion) if motion else Note("halted", self.motion, self._halt))
        notes, self._notes = self._notes, []
        self.motion, self._halt = motion, None
        return notes
