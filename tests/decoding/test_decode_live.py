import signal

import numpy as np
import pylsl
import pytest

from lslsuite.simulation.head import CAPS
from outlets.sim import Sim
from support import peers
from support.processes import posix_only, until

LABELS = list(CAPS["motor"])


def imagining(marker):
    """Makes the EEG of the model's participant, who never stops imagining."""
    person = Sim(channels="motor", strength=0.8).participant()
    return lambda indices: (person.see(marker), person.generate(len(indices)))[1]


def test_a_foreign_stream_is_decoded_by_label_and_cues_are_never_read(launch, model_file):
    left, cues = imagining("103"), peers.marker_source("cues")

    def foreign(indices):
        return np.column_stack([indices, (left(indices)[:, ::-1] + 4200) * 1e-6])

    outlet = peers.source("cap", "signal", ["Counter", *LABELS[::-1]], 128, "double64", "volts")
    with peers.Feeder(outlet, foreign):
        decoder = launch(
            "decode", model_file, "--stream", "cap", "--name", "d", "--step", 0.125, "--commands", "left=click"
        )
        decisions, commands = peers.Tap("d", "Decisions"), peers.Tap("d", "Commands")
        assert set(commands.wait(5).texts) == {"click"}
        until(lambda: decisions.values and decisions.stamps[-1] >= commands.stamps[-1])
        assert decisions.info.get_channel_labels() == ["left", "right"]
        assert np.mean(decisions.values, axis=0)[0] > 0.8
        assert np.median(np.diff(decisions.stamps)) == pytest.approx(0.125, abs=0.001)
        assert commands.stamps[-1] in decisions.stamps
        assert not cues.have_consumers()
        assert decoder.stop().status == 0


@pytest.mark.parametrize(
    ("channels", "rate", "reason"),
    [
        (LABELS[1:], 128, "lacks the channel FC3"),
        (LABELS, 256, "runs at 256 Hz but the model at 128"),
        (8, 128, "lacks"),
    ],
)
def test_a_stream_that_does_not_fit_is_refused(cli, model_file, channels, rate, reason):
    outlet = peers.source("cap", channels=channels, rate=rate)
    assert cli("decode", model_file, "--stream", "cap").refused("'cap'", reason)
    del outlet


def test_a_restart_is_followed_and_checked_again(launch, model_file):
    with peers.Feeder(peers.source("cap", "EEG", LABELS, 128, source_id="id"), imagining("103")):
        decoder = launch("decode", model_file)
        commands = peers.Tap("decoder", "Commands").wait(1)
    decoder.says("is gone")
    right = imagining("104")
    with peers.Feeder(peers.source("cap", "EEG", LABELS[::-1], 128, source_id="id"), lambda i: right(i)[:, ::-1]):
        decoder.says("restarted")
        until(lambda: commands.texts[-3:] == ["right"] * 3)
    with peers.Feeder(peers.source("cap", "EEG", LABELS, 128, unit="mV", source_id="id"), right):
        decoder.says("times as large as in training")
    with peers.Feeder(peers.source("cap", "EEG", LABELS, 256, source_id="id")):
        assert decoder.finish().refused("256 Hz")


@pytest.mark.parametrize("shift", [-2.0, 1.7e9])
def test_late_or_foreign_stamps_give_no_command(launch, model_file, shift):
    with peers.Feeder(peers.source("cap", "EEG", LABELS, 128), imagining("103"), shift):
        decoder = launch("decode", model_file, "--json")
        peers.Tap("decoder", "Decisions").wait(20)
        assert "commands" not in decoder.says("no commands: 'cap'").stop().json


@posix_only
def test_after_a_freeze_the_backlog_gives_no_command(launch, model_file):
    with peers.Feeder(peers.source("cap", "EEG", LABELS, 128), imagining("103")) as feeder:
        decoder = launch("decode", model_file)
        commands = peers.Tap("decoder", "Commands").wait(2)
        decoder.popen.send_signal(signal.SIGSTOP)
        frozen, count = pylsl.local_clock(), feeder.count
        until(lambda: feeder.count > count + 4 * 128)
        thawed = pylsl.local_clock()
        decoder.popen.send_signal(signal.SIGCONT)
        until(lambda: commands.values and commands.stamps[-1] > thawed + 0.5)
    assert not ((commands.stamps > frozen + 0.1) & (commands.stamps < thawed - 0.5)).any()
