"""A simulated robot: ideal wheels, with no inertia and no slip."""

import math
from typing import NamedTuple

from lslsuite.actuators.robot.steering import DRIVER_TIMEOUT, REST, Speeds
from lslsuite.actuators.simulation import Simulation
from lslsuite.contracts.description import Channel

FULL_SPEED = 1.5
"""Metres a second at full power."""
TRACK = 0.5
"""Metres between the wheels."""

POSE_CHANNELS = (
    Channel("x", "meters", "PositionX"),
    Channel("y", "meters", "PositionY"),
    Channel("heading", "degrees", "OrientationH"),
    Channel("left", "normalized", "Speed"),
    Channel("right", "normalized", "Speed"),
)


class Pose(NamedTuple):
    """The robot starts at the origin, facing along y. The heading is anticlockwise from x, and does not wrap."""

    x: float = 0.0
    y: float = 0.0
    heading: float = 90.0

    def after(self, speeds: Speeds, seconds: float) -> "Pose":
        distance = FULL_SPEED * (speeds.left + speeds.right) / 2 * seconds
        turn = FULL_SPEED * (speeds.right - speeds.left) / TRACK * seconds
        course = math.radians(self.heading) + turn / 2
        x, y = self.x + distance * math.cos(course), self.y + distance * math.sin(course)
        return Pose(x, y, self.heading + math.degrees(turn))


class SimulatedRobot:
    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation
        self._pose, self._speeds = Pose(), REST
        self._updated = -math.inf

    def fault(self) -> None:
        return None

    def send(self, speeds: Speeds, now: float) -> None:
        if now > self._updated or speeds != self._speeds:
            self._pose = self._pose.after(self._speeds, min(now - self._updated, DRIVER_TIMEOUT))
            self._speeds, self._updated = speeds, now
            self._simulation.show([*self._pose, *speeds], now)

    def close(self) -> None:
        pass
