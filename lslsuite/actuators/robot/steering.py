"""From a direction to the speeds of two wheels."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from lslsuite.actuators.device import DIRECTIONS, Device, Throttle

UPDATE_SECONDS = 0.04
DRIVER_TIMEOUT = 0.5
"""Every driver stops the wheels by itself after this long without an update."""


class Speeds(NamedTuple):
    """Shares of full power, positive forward."""

    left: float
    right: float


REST = Speeds(0.0, 0.0)


class Driver(Protocol):
    def fault(self) -> str | None: ...

    def send(self, speeds: Speeds, now: float) -> None: ...

    def close(self) -> None: ...


@dataclass(frozen=True)
class Steering:
    """Tank steering: the robot turns on the spot. Only gaining speed is ramped."""

    limit: float
    turn: float
    ramp: float

    def process(self, speeds: Speeds, word: str, seconds: float) -> Speeds:
        """The speeds after ``seconds`` more of ``word``."""
        shares = {
            "forward": (1.0, 1.0),
            "backward": (-1.0, -1.0),
            "left": (-self.turn, self.turn),
            "right": (self.turn, -self.turn),
        }[word]
        # Another direction starts from rest, so no wheel goes on turning a way that is no longer asked for.
        onward = all(speed * share > 0 for speed, share in zip(speeds, shares, strict=True))
        gain = self.limit * seconds / self.ramp if self.ramp else math.inf
        speed = min((abs(speeds.left) if onward else 0.0) + gain, self.limit * abs(shares[0]))
        return Speeds(*(math.copysign(speed, share) for share in shares))


class Wheels(Device):
    motions = DIRECTIONS
    disarms_on_fault = True

    def __init__(self, steering: Steering, driver: Driver, simulated: bool = False) -> None:
        self.simulated, self.dangerous = simulated, not simulated
        self._steering = steering
        self._driver = driver
        self._throttle = Throttle(UPDATE_SECONDS)
        self._speeds = REST
        self._sent_at = -math.inf

    def fault(self) -> str | None:
        return self._driver.fault()

    def move(self, word: str | None, now: float) -> None:
        seconds = self._throttle.elapsed(now)
        if seconds or (word is None and self._speeds != REST):
            # Rest is sent again and again too, so a lost stop is made good.
            former = self._speeds if now - self._sent_at < DRIVER_TIMEOUT else REST
            self._speeds = self._steering.process(former, word, seconds) if word else REST
            self._sent_at = now
            self._driver.send(self._speeds, now)

    def close(self) -> None:
        try:
            self._driver.send(REST, self._sent_at)
        finally:
            self._driver.close()
