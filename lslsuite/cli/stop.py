"""`stop`: the emergency stop."""

import time
from contextlib import closing

from lslsuite.actuators.emergency import PATIENCE_SECONDS, Answer, StopButton
from lslsuite.cli.command import Command, Invocation, Result, say
from lslsuite.core.errors import listing
from lslsuite.core.settings import Settings, option
from lslsuite.streams import network
from lslsuite.streams.discovery import Directory
from lslsuite.streams.heartbeats import Heartbeats


class StopSettings(Settings):
    """Emergency stop: halt and disarm every actuator, and report which of them confirmed."""

    wait: float = option(PATIENCE_SECONDS, "how long to wait for a confirmation", metavar="SECONDS", ge=0)


def find(name: str, words: list[str]) -> tuple[Command, list[str]]:
    return Command("lslsuite stop", StopSettings, _stop, _show, uses_lsl=True, failure=_failure), words


def _stop(settings: StopSettings, invocation: Invocation) -> Result:
    invocation.stop.interrupts = False  # A hurried Ctrl+C must not withdraw the stop.
    with (
        closing(Directory()) as directory,
        closing(Heartbeats(directory)) as heartbeats,
        closing(StopButton("stop", heartbeats, settings.wait)) as button,
    ):
        button.press()
        say("Stopping every actuator ...")
        while (answers := button.hold()) is None:
            time.sleep(0.02)
        directory.cancel()
    return {
        "confirmed": [answer.name for answer in answers if answer.confirmed],
        "unconfirmed": [answer.name for answer in answers if not answer.confirmed],
        "actuators": [answer._asdict() for answer in answers],
        "scope": network.scope(),
    }


def _failure(result: Result) -> str | None:
    silent = result["unconfirmed"]
    return f"no confirmation from {listing(silent)}; use the hardware stop" if silent else None


def _show(result: Result) -> list[str]:
    lines = [Answer(**actuator).verdict() for actuator in result["actuators"]]
    return lines or [f"No actuator was found, so none confirmed. {result['scope']}."]
