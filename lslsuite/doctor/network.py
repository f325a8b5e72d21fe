"""The checks of liblsl, its configuration, and the streams and PCs in reach."""

import uuid
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING

from lslsuite.apps.stopping import Stop
from lslsuite.contracts.description import STATUS, Description, Selector
from lslsuite.core.errors import UserError, listing, one_line
from lslsuite.doctor import Finding, from_error, note, problem
from lslsuite.streams import network
from lslsuite.streams.network import Network

if TYPE_CHECKING:
    from lslsuite.streams.discovery import Scan
    from lslsuite.streams.heartbeats import Heard

DOCTOR = "doctor"
SLOW_ROUND_TRIP = 0.005
_OPEN_PORTS = "allow Python, or UDP 16571 and TCP and UDP 16572-16635, through the firewall"


def check_lsl(scope: Network, seconds: float, stop: Stop) -> Iterator[Finding]:
    try:
        yield Finding("liblsl", network.library())
    except (ImportError, RuntimeError, OSError) as error:
        cure = "install liblsl from github.com/sccn/liblsl and name its file in PYLSL_LIB"
        yield problem("liblsl", f"it does not load: {one_line(error)[:160]}", cure)
        return
    try:
        overridden = network.configure(scope)
    except UserError as error:
        yield from_error("config", error, "problem")
        return
    path = network.user_config()
    yield Finding("config", f"{path} is in force" if path else f"ours is in force. {network.scope()}")
    if overridden:
        yield problem("config", overridden, "put the PCs into its KnownPeers, or rename the file")
    if path and (session := network.read_config(path).get(("lab", "SessionID"))) not in (None, "default"):
        yield note("config", f"SessionID is '{session}'", "programs without the same, such as LabRecorder, see nothing")
    if path and network.has_few_ports(path):
        yield note("config", f"{path} has ports for only about one session at a time", network.MORE_PORTS)
    yield from _check_streams(scope, seconds, stop)


def _check_streams(scope: Network, seconds: float, stop: Stop) -> Iterator[Finding]:
    from lslsuite.streams.discovery import Directory
    from lslsuite.streams.follower import Follower, Sink
    from lslsuite.streams.heartbeats import Heartbeats
    from lslsuite.streams.status import Status

    with ExitStack() as stack:
        # Our heartbeat lists the Status streams that we reach, which tells a doctor on another PC whether we see it.
        status = stack.enter_context(closing(Status(DOCTOR, DOCTOR, uuid.uuid4().hex, {}, lambda text: None)))
        directory = stack.enter_context(closing(Directory()))
        status.inputs.append(stack.enter_context(closing(Follower(Selector(kind=STATUS), directory, lambda _: Sink()))))
        heartbeats = stack.enter_context(closing(Heartbeats(directory)))
        stop.wait(seconds)
        scan, heard = directory.latest, heartbeats.latest()
        assert scan is not None
        own = status.description
        yield from _streams(scan, own)
        yield from _hosts(scan, own, scope)
        yield from _other_doctors([item for id, item in heard.items() if id != status.id], own)


def _streams(scan: "Scan", own: Description) -> Iterator[Finding]:
    if all(stream.uid != own.uid for stream in scan.streams):
        yield problem("streams", "not even this program's own stream is found", f"{_OPEN_PORTS}; check KnownPeers")
    streams = [stream for stream in scan.streams if stream.kind != STATUS]
    if streams:
        yield Finding("streams", listing(map(str, streams)))
    else:
        yield note("streams", "none is running", f"start an outlet. {network.scope()}")
    for (name, kind), count in Counter((stream.name, stream.type) for stream in streams).items():
        if count > 1:
            yield problem("streams", f"{count} {kind} streams are named '{name}'", "give each its own name")


def _hosts(scan: "Scan", own: Description, scope: Network) -> Iterator[Finding]:
    from lslsuite.streams.connection import probe

    with ThreadPoolExecutor(16) as pool:
        links = list(pool.map(probe, (scan.handles[stream.uid] for stream in scan.streams)))
    # PCs that were cloned share a name, so their clocks tell them apart too.
    hosts = {(s.host, round(link.offset) if link else None): link for s, link in zip(scan.streams, links, strict=True)}
    for (host, _), link in hosts.items():
        if link is None:
            yield problem("hosts", f"{host} is found, but does not accept connections", f"on that PC, {_OPEN_PORTS}")
            continue
        text = f"{host}: clock offset {link.offset:+.4f} s, round trip {1000 * link.round_trip:.2f} ms"
        slow = link.round_trip > SLOW_ROUND_TRIP
        yield (
            problem("hosts", text, "use a cable: stamps may be off by half of that") if slow else Finding("hosts", text)
        )
    if scope != Network() and set(hosts) <= {(own.host, 0)}:
        yield problem("hosts", "no other PC answers", f"run `lslsuite doctor` there at the same time; {_OPEN_PORTS}")


def _other_doctors(heard: "list[Heard]", own: Description) -> Iterator[Finding]:
    for other in heard:
        if other.beat.app == DOCTOR and other.beat.inputs:
            if other.beat.inputs[0].awaits(own):
                cure = f"give it --lan or --peer; on this PC, {_OPEN_PORTS}"
                yield problem("hosts", f"this PC sees the doctor on {other.host}, but is not seen by it", cure)
            else:
                yield Finding("hosts", f"the doctor on {other.host} sees this PC too")
