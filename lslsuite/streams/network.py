"""How far an app looks for streams. liblsl reads its configuration once, at first use."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from lslsuite.errors import UserError

_HOST = re.compile(r"[A-Za-z0-9](?:[A-Za-z0-9._-]{0,252})")


@dataclass(frozen=True)
class Network:
    """This PC only, unless ``lan`` or ``peers`` widen the search."""

    lan: bool = False
    peers: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for peer in self.peers:
            if not _HOST.fullmatch(peer):
                raise UserError(f"'{peer}' is no host name or IPv4 address; give one host for each --peer")

    def arguments(self) -> list[str]:
        return ["--lan"] * self.lan + [f"--peer={peer}" for peer in self.peers]

    def config(self) -> str:
        # ListenAddress and Interfaces stay unset: with them, an unconfigured LabRecorder finds only one outlet.
        # KnownPeers is needed because a query to 127.0.0.1 alone reaches only one outlet.
        return (
            "[ports]\nIPv6 = disable\nPortRange = 64\n"
            f"[multicast]\nResolveScope = {'site' if self.lan else 'machine'}\n"
            f"[lab]\nKnownPeers = {{{', '.join(('127.0.0.1', *self.peers))}}}\n"
            "[log]\nlevel = -3\n"
        )


_in_force: Network | Path | None = None


def user_config() -> Path | None:
    """The configuration file that liblsl would read by itself."""
    if named := os.environ.get("LSLAPICFG"):
        if not Path(named).is_file():
            # liblsl would carry on with its defaults, which query the whole network.
            raise UserError(f"LSLAPICFG names {named}, which is no file; correct or unset the variable")
        return Path(named)
    places = (Path(), Path.home() / "lsl_api", Path("/etc/lsl_api"))
    return next((path.absolute() for place in places if (path := place / "lsl_api.cfg").is_file()), None)


def configure(network: Network | None = None) -> str | None:
    """Set the search scope, unless it is set already. Returns a warning where the user's file overrides it."""
    global _in_force
    if _in_force is not None:
        return None
    network = network or Network()
    _in_force = user_config() or network
    if isinstance(_in_force, Network):
        import pylsl

        pylsl.set_config_content(network.config())
    elif network != Network():
        return f"--lan and --peer have no effect, because your own LSL configuration {_in_force} wins"
    return None


def scope() -> str:
    """Where this process looks for streams and how to widen that, for a "not found" message."""
    configure()
    if not isinstance(_in_force, Network):
        return f"The search follows {_in_force}; without that file, --lan or --peer HOST would widen it"
    if _in_force.lan:
        return "The search covered the local network; check the firewall, or name the PC with --peer HOST"
    if _in_force.peers:
        return f"The search covered this PC and {', '.join(_in_force.peers)}; --lan widens it"
    return "The search covered this PC only; --lan or --peer HOST widens it"
