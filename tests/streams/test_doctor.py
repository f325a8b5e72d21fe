import os
import re
from pathlib import Path

import pytest

from lslsuite import UserError
from lslsuite.streams.network import read_config
from support import hosts, peers


def findings(outcome, topic):
    found = outcome.json["findings"]
    assert all(bool(item["cure"]) == (item["severity"] != "ok") for item in found)
    return [f"{item['severity']}: {item['text']}" for item in found if item["topic"] == topic]


def test_it_covers_this_pc_and_names_twins(launch, display):
    twins = peers.source("twin"), peers.source("twin")
    outcome = launch("doctor", "--json", env=display.env).finish()
    assert "pylsl" in findings(outcome, "liblsl")[0]
    assert os.environ["LSLAPICFG"] in findings(outcome, "config")[0]
    assert "problem: 2 EEG streams are named 'twin'" in findings(outcome, "streams")
    assert findings(outcome, "display") == ["ok: screen 0 declares 60 Hz"]
    assert all(findings(outcome, topic) for topic in ("hosts", "extras", "serial", "disk"))
    assert not any(twin.have_consumers() for twin in twins)


def test_it_measures_another_pcs_clock_and_sees_a_one_way_street(launch, tmp_path):
    with hosts.lab(tmp_path, clocks=(0, 5000)) as (here, there):
        launch("doctor", "--wait", 200, prefix=there.prefix)
        launch("outlet", "sim", prefix=there.prefix).says("publishing")
        seen = findings(
            launch("doctor", "--peer", there.address, "--wait", 5, "--json", prefix=here.prefix).finish(), "hosts"
        )
        offsets = sorted(float(found[1]) for text in seen if (found := re.search(r"offset (\S+) s, round trip", text)))
        assert offsets == pytest.approx([-5000, 0], abs=0.01)
        assert any(text.startswith("problem") and "is not seen by it" in text for text in seen)
        with there.cut_off():
            alone = launch("doctor", "--peer", there.address, "--json", prefix=here.prefix).finish()
        assert "problem: no other PC answers" in findings(alone, "hosts")


def test_a_configuration_that_liblsl_would_ignore_stops_every_app(launch, tmp_path):
    Path("lsl_api.cfg").write_text("# ours\n[multicast]\nResolveScope = machine\n")
    with hosts.lab(tmp_path, clocks=(0,)) as (host,):
        assert launch("streams", prefix=host.prefix).finish().refused("line 1", "whole network")
        assert "line 1" in findings(launch("doctor", "--json", prefix=host.prefix).finish(), "config")[0]
        assert host.packets_sent() == 0


@pytest.mark.parametrize(
    "text",
    [
        "\ufeff[ports]\n",
        " ; x\n",
        "[lab]\nSessionID =\n",
        "[lab]\na = 1\na = 2\n",
        "[ports]\nIPv6 = disable ; x\n",
        "[lab\n",
    ],
)
def test_each_flaw_that_liblsl_rejects_is_found(text):
    Path("a.cfg").write_text(text, encoding="utf-8")
    with pytest.raises(UserError, match="would ignore"):
        read_config(Path("a.cfg"))
    Path("a.cfg").write_bytes(b"; fine\r\n\r\n[ports]\r\nIPv6 = allow\r\n")
    assert read_config(Path("a.cfg")) == {("ports", "IPv6"): "allow"}
