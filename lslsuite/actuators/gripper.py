"""`lslsuite actuator gripper`: a servo gripper behind an Arduino, over USB or a Bluetooth serial port."""

from typing import Literal, Self

import pydantic

from lslsuite.actuators.base import Actuator, Bench
from lslsuite.actuators.device import DIRECTIONS, Device, Throttle
from lslsuite.actuators.serial_writer import SerialWriter
from lslsuite.actuators.simulation import Simulation, check_port
from lslsuite.contracts.description import Channel
from lslsuite.core.settings import Name, option
from lslsuite.hardware.serial_ports import RESET_SECONDS

BYTES = {"open": b"\x01", "close": b"\x02", "left": b"\x03", "right": b"\x04", "forward": b"\x05", "backward": b"\x06"}
"""The first two are as Asimbaya and Suasnavas published them. Each of ours turns a joint by one step."""

STEP_SECONDS = 0.05
STEP_DEGREES, JOINT_RANGE = 2, (20, 160)
JAW_DEGREES = {"open": 90, "close": 180}
POSE_CHANNELS = tuple(Channel(servo, "degrees", "Angle") for servo in ("jaw", "horizontal", "vertical"))
_STEPS = {
    "left": ("horizontal", 1),
    "right": ("horizontal", -1),
    "forward": ("vertical", 1),
    "backward": ("vertical", -1),
}


class Gripper(Actuator):
    """Open and close a gripper, and move its arm, real or simulated."""

    name: Name = option("gripper", "name of the simulated gripper's Pose stream; the Status stream is NAME-status")
    driver: Literal["serial", "arm", "sim"] = option(
        "serial", "serial sends only open and close; arm also moves the joints, and needs firmware/gripper"
    )
    port: str | None = option(None, "the serial port; `lslsuite ports` lists them", metavar="PORT")
    baud: int = option(9600, "the serial port's speed", ge=1200)
    headless: bool = option(False, "open no window for the simulated gripper", means="headless")

    @pydantic.model_validator(mode="after")
    def _port_fits(self) -> Self:
        check_port(self.driver, self.port)
        return self

    def open(self, bench: Bench) -> Device:
        if self.port is None:
            return SimulatedGripper(Simulation(bench, "gripper", self.name, POSE_CHANNELS, self.headless))
        return SerialGripper(SerialWriter(self.port, self.baud, RESET_SECONDS), joints=self.driver == "arm")


class SerialGripper(Device):
    """To stop is to send nothing: opening would drop what it holds, and closing could trap a finger."""

    actions = tuple(JAW_DEGREES)

    def __init__(self, link: SerialWriter, joints: bool) -> None:
        self.motions = DIRECTIONS if joints else ()
        self._link = link
        self._throttle = Throttle(STEP_SECONDS)

    def fault(self) -> str | None:
        self._link.read()
        return self._link.fault()

    def act(self, word: str) -> bool:
        return self._link.write(BYTES[word])

    def move(self, word: str | None, now: float) -> None:
        if word and self._throttle.elapsed(now):
            self._link.write(BYTES[word])

    def close(self) -> None:
        self._link.close()


class SimulatedGripper(Device):
    """The angles that firmware/gripper would give its servos."""

    actions = tuple(JAW_DEGREES)
    motions = DIRECTIONS
    simulated = True

    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation
        self._throttle = Throttle(STEP_SECONDS)
        self._angles = {"jaw": JAW_DEGREES["close"], "horizontal": 90, "vertical": 90}
        self._acted = False

    def act(self, word: str) -> bool:
        self._angles["jaw"], self._acted = JAW_DEGREES[word], True
        return True

    def move(self, word: str | None, now: float) -> None:
        due = self._throttle.elapsed(now)
        if word and due:
            joint, sign = _STEPS[word]
            self._angles[joint] = min(max(self._angles[joint] + sign * STEP_DEGREES, JOINT_RANGE[0]), JOINT_RANGE[1])
        if due or self._acted:
            self._simulation.show(list(self._angles.values()), now)
            self._acted = False
