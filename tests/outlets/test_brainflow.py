"""The real library. It opens only its synthetic board, files to play back, and a stand-in for a Cyton on a pty."""

import sys

import numpy as np
import pytest

from outlets.brainflow_board.library import identify, load_library
from support import peers
from support.boards import amplitude
from support.openbci import MICROVOLTS_PER_COUNT, Cyton
from support.processes import until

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

# Of the boards that can change their rate, none can be opened without its hardware or a network.
AT_500_HZ = """
import sys
from brainflow.board_shim import BoardShim
from lslsuite.cli.main import main

BoardShim.get_board_sampling_rate = lambda board: 500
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


@pytest.mark.parametrize(("board", "channels", "rate"), [("cyton", 8, 250), ("cyton-daisy", 16, 125)])
def test_a_cyton_gives_its_microvolts_and_each_lost_packet_is_a_gap(launch, board, channels, rate):
    harm = []

    def drop(number):
        return bool(harm) and number % 20 == harm[-1] and harm.pop() >= 0

    # Channel k has k thousand counts more than the sample's number. To BrainFlow, "~6" means 250 Hz on a Daisy too.
    with Cyton(lambda sample: sample + 1000 * np.arange(channels), daisy=channels == 16) as cyton:
        cyton.drop = drop
        flags = ["--board", board, "--port", cyton.port, "--config", "~6", "--json"]
        app = launch("outlet", "brainflow", *flags).says("publishing")
        eeg = peers.Tap("brainflow", "EEG").wait(1)
        harm += [10, 5] * 4 + [10]  # A Daisy loses first halves and second halves.
        until(lambda: np.sum(np.diff(np.array(eeg.values)[:, 0]) > 1.5 * MICROVOLTS_PER_COUNT) == 9, "nine gaps")
        counts, stamps = np.array(eeg.values) / MICROVOLTS_PER_COUNT, eeg.stamps
        assert app.stop().json["lost"] == 9
        until(lambda: cyton.heard == b"vd~6bs", "the command to stop")
    assert np.abs(counts - counts[:, :1] - 1000 * np.arange(channels)).max() < 0.1, "a channel is old, or off scale"
    assert np.median(np.diff(stamps)[np.diff(counts[:, 0]) > 1.5]) * rate > 1.5
    assert eeg.info.nominal_srate() == rate
    assert eeg.info.desc().child("acquisition").child_value("manufacturer") == "OpenBCI"


def test_a_command_that_the_board_refuses_is_named_and_a_rate_that_its_radio_cannot_carry_is_refused(cli):
    with Cyton(lambda sample: np.zeros(8)) as cyton:
        outcome = cli(*SYNTHETIC, "--board", "cyton", "--port", cyton.port, "--config", "~9", "--config", "~5")
    assert (outcome.status, cyton.heard) == (2, b"vd~9~5")
    assert "refused --config ~9 (Failure: sample value out of bounds)" in outcome.err
    assert "sets 500 Hz, but the dongle of 'cyton' carries only 250 Hz" in outcome.err


def test_the_volts_of_ant_neuro_arrive_as_microvolts_at_the_rate_in_force(launch):
    library = load_library()
    layout = library.BoardShim.get_board_descr(identify(library, "ant-neuro-ee-411")[1])
    numbers = np.arange(30_000)
    data = np.zeros((len(numbers), layout["num_rows"]))
    data[:, layout["package_num_channel"]], data[:, layout["timestamp_channel"]] = numbers, 1.7e9 + numbers / 500
    data[:, layout["eeg_channels"]] = 25e-6
    np.savetxt("ant.csv", data, "%.14g", "\t")
    params = "file=ant.csv,master_board=ant-neuro-ee-411"
    launch.program(sys.executable, "-c", AT_500_HZ, "outlet", "brainflow", "--board", "-3", "--params", params)
    eeg = peers.Tap("brainflow", "EEG").wait(10)
    assert (eeg.values[0], eeg.info.nominal_srate()) == ([25] * 8, 500)
    assert eeg.info.desc().child("acquisition").child_value("manufacturer") == "ANT Neuro"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--board", "SYNTETIC_BOARD"], ["did you mean 'synthetic'"]),
        (["--params", "mac_adress=1"], ["mac_address"]),
        (["--params", "timeout=soon"], ["whole number"]),
        (["--board", "playback-file"], ["master_board=cyton"]),
        (["--board", "playback-file", "--params", "master_board=emotibit"], ["no EEG channels"]),
        (["--labels", "C3"], ["labels (1)", "channels (16)"]),
    ],
)
def test_a_mistake_is_named(cli, flags, words):
    assert cli(*SYNTHETIC, *flags).refused(*words)
