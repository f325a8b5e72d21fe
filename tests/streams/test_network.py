"""Only inside namespaces of their own do these run without the tests' LSL configuration."""

import os
import subprocess
import sys
from pathlib import Path

from lslsuite import read_recording
from support import hosts
from support.processes import ROOT, until


def test_the_default_stays_on_this_pc_and_the_flags_widen_it(launch, tmp_path):
    with hosts.lab(tmp_path, clocks=(0, 5000)) as (here, there):

        def found(*flags):
            streams = launch("streams", "--json", *flags, prefix=here.prefix).finish().json["streams"]
            return {stream["name"] for stream in streams if stream["type"] == "EEG"}

        for host, name in ((here, "near"), (there, "far")):
            launch("outlet", "sim", "--name", name, prefix=host.prefix).says("publishing")
        assert found() == {"near"}
        launch("record", "out.xdf", "--stream", "far", prefix=here.prefix).says("this PC only; --lan or --peer").stop()
        assert here.packets_sent() == there.packets_sent() == 0
        assert found("--peer", there.address) == found("--lan") == {"near", "far"}

        Path("lsl_api.cfg").write_text("[multicast]\nResolveScope = machine\n[lab]\nKnownPeers = {127.0.0.1}\n")
        assert found("--lan") == {"near"}
        assert "your own LSL configuration" in launch("streams", "--lan", prefix=here.prefix).finish().err


def test_an_unconfigured_labrecorder_finds_all_of_our_outlets(launch, tmp_path):
    with hosts.lab(tmp_path, clocks=(0,)) as (host,):
        for name in "abc":
            launch("outlet", "sim", "--name", name, prefix=host.prefix).says("publishing")
        program = ROOT / "tests" / "support" / "labrecorder_app.py"
        launch.program(*host.prefix, sys.executable, program, "out.xdf", "type='EEG'", stdin=subprocess.PIPE)

        def names():
            streams = read_recording("out.xdf").streams if Path("out.xdf").stat().st_size > 100 else []
            return sorted(stream.description.name for stream in streams if len(stream.stamps))

        until(Path("out.xdf").exists)
        assert until(lambda: len(names()) >= 3 and names()) == ["a", "b", "c"]


def test_a_configuration_that_is_missing_is_refused(launch, tmp_path):
    """liblsl would fall back to searching the whole network."""
    with hosts.lab(tmp_path, clocks=(0,)) as (host,):
        assert (
            launch("streams", prefix=(*host.prefix, "LSLAPICFG=typo.cfg"), env=os.environ).finish().refused("typo.cfg")
        )
