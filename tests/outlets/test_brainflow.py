"""Only BrainFlow's synthetic board is ever opened."""

import sys

import numpy as np
import pytest

from support import peers
from support.boards import amplitude

SYNTHETIC = ("outlet", "brainflow", "--board", "synthetic")

# BrainFlow goes on without a word when a board stops, and then fails to find it for a while.
STALLING = """
import sys
from brainflow.board_shim import BoardShim, BrainFlowError
from lslsuite.cli.main import main
from lslsuite.hardware import feed

feed.SILENCE_SECONDS, feed._GIVE_UP_SECONDS = 0.5, 1.0
tries, prepare, read = [], BoardShim.prepare_session, BoardShim.get_board_data

def prepare_session(board):
    tries.append(0)
    if len(tries) == 2:
        raise BrainFlowError("unable to prepare streaming session", 7)
    prepare(board)

def get_board_data(board):
    data = read(board)
    tries[-1] += data.shape[1]
    return data[:, :0] if len(tries) == 1 and tries[0] > 250 else data

BoardShim.prepare_session, BoardShim.get_board_data = prepare_session, get_board_data
sys.exit(main())
"""


def test_a_known_sine_arrives_within_one_percent(launch):
    app = launch(*SYNTHETIC, "--json", "--config", "x", "--params", "timeout=5")
    eeg = peers.Tap("brainflow", "EEG").wait(750)
    values = np.array(eeg.values)
    # The board's first channel is 10 µV RMS at 5 Hz, and its second 20 µV at 10 Hz, each with a little noise.
    for channel in (0, 1):
        found = amplitude(values[:, channel], np.arange(len(values)) / 250, 5 * (channel + 1))
        assert found == pytest.approx(10 * (channel + 1) * np.sqrt(2), rel=0.01)
    assert (eeg.info.channel_count(), eeg.info.get_channel_labels()[:2]) == (16, ["Fz", "C3"])
    assert eeg.info.desc().child("acquisition").child_value("simulated") == "true"
    assert np.diff(eeg.stamps).min() > 0
    assert app.stop().json["samples"] >= 750


def test_a_board_that_falls_silent_is_opened_again(launch):
    labels = "--labels=" + ",".join(["-", "O1", *"-" * 14])
    app = launch.program(sys.executable, "-c", STALLING, "outlet", "brainflow", "--board", "-1", labels, "--json")
    app.says("nothing comes from 'synthetic'").says("BOARD_NOT_READY_ERROR").says("the device is back")
    assert peers.Tap("brainflow", "EEG").wait(50).info.get_channel_labels() == ["O1"]
    assert app.stop().json["lost"] > 250


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--board", "SYNTETIC_BOARD"], ["did you mean 'synthetic'"]),
        (["--params", "mac_adress=1"], ["mac_address"]),
        (["--params", "timeout=soon"], ["whole number"]),
        (["--labels", "C3"], ["labels (1)", "channels (16)"]),
    ],
)
def test_a_mistake_is_named(cli, flags, words):
    assert cli(*SYNTHETIC, *flags).refused(*words)
