"""`lslsuite actuator robot`: five commands to the two wheels of a tank-steered robot."""

from typing import Literal, Self

import pydantic

from lslsuite.actuators.base import Actuator, Bench
from lslsuite.actuators.device import Device
from lslsuite.actuators.robot.bridge import Bridge
from lslsuite.actuators.robot.sabertooth import AUTOBAUD_WARNING, Sabertooth
from lslsuite.actuators.robot.sim import POSE_CHANNELS, SimulatedRobot
from lslsuite.actuators.robot.steering import Driver, Steering, Wheels
from lslsuite.actuators.serial_writer import SerialWriter
from lslsuite.actuators.simulation import Simulation, check_port
from lslsuite.core.settings import Name, option


class Robot(Actuator):
    """Steer a two-wheeled robot, real or simulated. It starts disarmed."""

    name: Name = option("robot", "name of the simulated robot's Pose stream; the Status stream is NAME-status")
    armed: bool = option(False, "obey from the start, without waiting for the operator to arm it", means="armed")
    driver: Literal["sim", "sabertooth", "bridge"] = option("sim", "what drives the wheels")
    port: str | None = option(None, "the serial port; `lslsuite ports` lists them", metavar="PORT")
    baud: int = option(9600, "the serial port's speed", ge=9600)
    speed: float = option(0.3, "the speed limit, as a share of full power", metavar="SHARE", gt=0, le=1)
    turn: float = option(0.5, "the wheels' speed in a turn, as a share of that limit", metavar="SHARE", gt=0, le=1)
    ramp: float = option(0.5, "time from rest to the speed limit; a stop is immediate", metavar="SECONDS", ge=0, le=10)
    address: int = option(128, "the Sabertooth's address, as its DIP switches set it", ge=128, le=135)
    autobaud: bool = option(False, "first send the byte from which a first-generation Sabertooth learns the baud rate")
    headless: bool = option(False, "open no window for the simulated robot", means="headless")

    @pydantic.model_validator(mode="after")
    def _port_fits(self) -> Self:
        check_port(self.driver, self.port)
        return self

    def open(self, bench: Bench) -> Device:
        return Wheels(Steering(self.speed, self.turn, self.ramp), self._driver(bench), self.driver == "sim")

    def _driver(self, bench: Bench) -> Driver:
        if self.port is None:
            return SimulatedRobot(Simulation(bench, "robot", self.name, POSE_CHANNELS, self.headless))
        if self.autobaud and self.driver == "sabertooth":
            bench.context.status.notice(AUTOBAUD_WARNING)
        link = SerialWriter(self.port, self.baud)
        return Bridge(link) if self.driver == "bridge" else Sabertooth(link, self.address, self.autobaud)
