"""Keeping each test process, and all that it starts, on 127.0.0.1 and apart from the others."""

import atexit
import os
import shutil
import socket
import tempfile
import uuid
from pathlib import Path

PORTS = 64
_claims = []


def isolate():
    base = _claim_ports()
    folder = Path(tempfile.mkdtemp(prefix="lslsuite-tests-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    config = folder / "lsl_api.cfg"
    config.write_text(
        f"[ports]\nIPv6 = disable\nMulticastPort = {base + 1}\nBasePort = {base + 2}\nPortRange = {PORTS}\n"
        "[multicast]\nResolveScope = machine\nListenAddress = 127.0.0.1\nInterfaces = {127.0.0.1}\n"
        f"[lab]\nKnownPeers = {{127.0.0.1}}\nSessionID = {uuid.uuid4().hex}\n"
        "[log]\nlevel = -3\n"
    )
    os.environ["LSLAPICFG"] = str(config)
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    # Every app would otherwise compile our sources anew.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def _claim_ports():
    """The first port of a block that no other test process holds."""
    for base in range(18000, 30000, 100):
        claim = socket.socket()
        try:
            claim.bind(("127.0.0.1", base))
        except OSError:
            claim.close()
            continue
        atexit.register(claim.close)
        _claims.append(claim)
        return base
    raise RuntimeError("no free block of ports")
