"""`ports`."""

from dataclasses import asdict

from lslsuite.cli.command import Command, Invocation, Result, table
from lslsuite.core.settings import Settings
from lslsuite.hardware.serial_ports import list_ports


class PortsSettings(Settings):
    """List the serial ports, for --port."""


def find(name: str, words: list[str]) -> tuple[Command, list[str]]:
    return Command("lslsuite ports", PortsSettings, _ports, _show), words


def _ports(settings: PortsSettings, invocation: Invocation) -> Result:
    return {"ports": [asdict(port) for port in list_ports()]}


def _show(result: Result) -> list[str]:
    if not result["ports"]:
        return ["No serial port was found. Plug the board in with a data cable; a CH340 or FTDI may need its driver."]
    return table([["port", "description", "USB id", "serial number"], *(list(p.values()) for p in result["ports"])])
