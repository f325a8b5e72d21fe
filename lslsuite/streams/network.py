"""How far an app looks for streams. liblsl reads its configuration once, at first use."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from lslsuite.core.errors import UserError, reason

_HOST = re.compile(r"[A-Za-z0-9](?:[A-Za-z0-9._-]{0,252})")
_CHOICES = {
    ("ports", "IPv6"): ("disable", "disabled", "allow", "allowed", "force", "forced"),
    ("multicast", "ResolveScope"): ("machine", "link", "site", "organization", "global"),
}
MORE_PORTS = "add the line PortRange = 64 under [ports] in that file"


@dataclass(frozen=True)
class Network:
    """This PC only, unless ``lan`` or ``peers`` widen the search."""

    lan: bool = False
    peers: tuple[str, ...] = ()
    rig_key: Path | None = None
    """The file of the key that keeps strangers there from commanding an actuator."""

    def __post_init__(self) -> None:
        for peer in self.peers:
            if not _HOST.fullmatch(peer):
                raise UserError(f"'{peer}' is no host name or IPv4 address; give one host for each --peer")

    def arguments(self) -> list[str]:
        words = ["--lan"] if self.lan else []
        words += [f"--peer={peer}" for peer in self.peers]
        if self.rig_key:
            words.append(f"--rig-key={self.rig_key}")
        return words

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


def read_config(path: Path) -> dict[tuple[str, str], str]:
    """The values by section and key. Raises a UserError for whatever would make liblsl reject the file."""

    def refuse(flaw: str) -> NoReturn:
        raise UserError(f"liblsl would ignore {path} and search the whole network, because {flaw}")

    try:
        text = path.read_bytes().decode("latin-1")
    except OSError as error:
        refuse(f"it cannot be read; {reason(error)}")
    if text.startswith(("\xef\xbb\xbf", "\xff\xfe", "\xfe\xff")):
        refuse("it begins with a byte-order mark; save it as plain UTF-8")
    section, values = "", {}
    for number, line in enumerate(text.split("\n"), 1):
        key, _, value = (part.strip() for part in line.partition("="))
        if line.startswith("[") and "]" in line:
            section = line[1 : line.index("]")]
        elif line.strip() and not line.startswith(";"):
            if not (key and value):
                refuse(f"line {number} is not 'key = value'; a comment needs ';' in the first column")
            if (section, key) in values:
                refuse(f"line {number} sets {key} a second time; remove one")
            if value not in _CHOICES.get((section, key), (value,)):
                refuse(
                    f"line {number} is wrong; set {key} to one of {', '.join(_CHOICES[section, key])}, with no comment"
                )
            values[section, key] = value
    return values


def has_few_ports(path: Path) -> bool:
    """liblsl has 32 by default. Each stream and each search takes one, and a stream beyond them may not be found."""
    return ("ports", "PortRange") not in read_config(path)


def library() -> str:
    import pylsl

    return f"version {pylsl.library_version() / 100:.2f}, with pylsl {pylsl.__version__}"


def configure(network: Network | None = None) -> str | None:
    """Set the search scope, unless it is set already. Returns a warning where the user's file overrides it."""
    global _in_force
    if _in_force is not None:
        return None
    network = network or Network()
    path = user_config()
    if path:
        read_config(path)
    _in_force = path or network
    if isinstance(_in_force, Network):
        import pylsl

        pylsl.set_config_content(network.config())
    elif network.lan or network.peers:
        return f"--lan and --peer have no effect, because your own LSL configuration {_in_force} wins"
    return None


def searches_other_pcs() -> bool:
    configure()
    if isinstance(_in_force, Path):
        values = read_config(_in_force)
        wide = values.get(("multicast", "ResolveScope")) != "machine"
        peers = tuple(_HOST.findall(values.get(("lab", "KnownPeers"), "")))
    else:
        network = _in_force or Network()
        wide, peers = network.lan, network.peers
    return wide or not all(peer == "localhost" or peer.startswith("127.") for peer in peers)


def scope() -> str:
    """Where this process looks for streams and how to widen that, for a "not found" message."""
    configure()
    assert _in_force is not None
    if isinstance(_in_force, Path):
        text = f"The search follows {_in_force}; without that file, --lan or --peer HOST would widen it"
        return f"{text}. With many apps on this PC, {MORE_PORTS}" if has_few_ports(_in_force) else text
    if _in_force.lan:
        return "The search covered the local network; check the firewall, or name the PC with --peer HOST"
    if _in_force.peers:
        return f"The search covered this PC and {', '.join(_in_force.peers)}; --lan widens it"
    return "The search covered this PC only; --lan or --peer HOST widens it"
