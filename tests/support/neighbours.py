"""What an actuator hears of the apps around it, without running them."""

from types import SimpleNamespace

from lslsuite.contracts.description import Description
from lslsuite.streams.heartbeats import Heard


def commands_stream(uid="1", **meta):
    header = {f"decoder/{key}": value for key, value in meta.items()}
    return Description("decoder", "Commands", 0, 1, "string", uid=uid, host="pc", meta=header)


def decoder_heard(**counters):
    outputs = [SimpleNamespace(name="decoder", type="Commands")]
    return Heard(SimpleNamespace(app="decode", state="running", counters=counters, outputs=outputs), 0.0, "pc", False)


def paradigm_heard(presenting, frames, gone=False):
    counters = {"presenting": int(presenting), "frames": frames}
    return Heard(SimpleNamespace(app="oddball", state="running", counters=counters, outputs=[]), 0.0, "pc", gone)
