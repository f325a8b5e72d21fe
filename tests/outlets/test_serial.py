"""The real outlet, reading a pty."""

import signal
from pathlib import Path

import numpy as np
import pylsl
import pytest

from support import firmware, peers
from support.boards import BOARDS, Board, amplitude, checked_frame, multichannel_frame, text_line
from support.processes import posix_only, until


def outlet(launch, board, profile, *flags):
    return launch("outlet", "serial", "--board", profile, "--port", board.port, "--json", *flags)


def counts_of(tap, profile):
    *_, zero, step = BOARDS[profile]
    return np.round(np.array(tap.values)[:, 0] / step + zero).astype(int)


@pytest.mark.parametrize("profile", ["alpha", "arduino-text", "multichannel", "olimex", "openeeg-p2"])
def test_a_known_sine_arrives_within_one_percent(launch, profile):
    frame, channels, rate, zero, step = BOARDS[profile]
    microvolts = 180 - 10 * np.arange(channels)

    def sine(number):
        return frame(number, np.round(zero + microvolts / step * np.sin(2 * np.pi * 7 * number / rate)).astype(int))

    with Board(sine, rate) as board:
        app = outlet(launch, board, profile).says("publishing")
        eeg = peers.Tap("serial", "EEG").wait(2 * rate)
        values = np.array(eeg.values)
        assert eeg.stamps[-1] <= pylsl.local_clock()
        result = app.stop().json
    assert amplitude(values, np.arange(len(values)) / rate, 7) == pytest.approx(microvolts, rel=0.01)
    assert np.abs(values.mean(axis=0)).max() < 5
    assert (eeg.info.nominal_srate(), set(eeg.info.get_channel_units())) == (rate, {"microvolts"})
    assert np.percentile(np.diff(eeg.stamps) * rate, [10, 90]) == pytest.approx(1, abs=0.1), "the stamps bunch"
    assert (result["bad"], result["clipped"]) == (0, 0)
    assert eeg.info.desc().child("acquisition").child_value("manufacturer") == {"olimex": "Olimex"}.get(profile, "")


def test_128_channels_with_a_gain_each_and_one_left_out(launch):
    gains, labels = 10 + np.arange(128) / 64, ["-", *(f"E{n}" for n in range(1, 128))]
    counts = np.round(np.linspace(-0.2, 0.2, 128) * gains / 2.5 * 2**23)
    flags = ["--channels", 128, "--rate", 250, "--baud", 2_000_000, "--gain", ",".join(map(str, gains))]
    with Board(lambda number: multichannel_frame(number, counts), 250) as board:
        outlet(launch, board, "multichannel", *flags, "--labels=" + ",".join(labels))
        eeg = peers.Tap("serial", "EEG").wait(10)
    assert eeg.info.get_channel_labels() == labels[1:]
    np.testing.assert_allclose(eeg.values[0], np.linspace(-200_000, 200_000, 128)[1:], atol=0.05)


def test_bad_and_lost_frames_are_counted_and_left_as_gaps(launch):
    harm = []

    def frame(number):
        whole = checked_frame(number, [100 + number % 800])
        kind = harm.pop() if harm and number % 50 == 0 else None
        return {"drop": b"", "flip": whole[:5] + bytes([whole[5] ^ 4]) + whole[6:], "cut": whole[:5], None: whole}[kind]

    with Board(frame, 250) as board:
        app = outlet(launch, board, "uno")
        eeg = peers.Tap("serial", "EEG").wait(1)
        harm += ["drop", "flip", "cut"] * 2
        until(lambda: eeg.values and np.sum(np.diff(counts_of(eeg, "uno")) % 800 == 2) == 6, "six gaps")
        result = app.stop().json
    steps = np.diff(counts_of(eeg, "uno")) % 800
    assert sorted(steps)[-7:] == [1, *[2] * 6]
    assert np.median(np.diff(eeg.stamps)[steps == 2]) == pytest.approx(2 / 250, rel=0.2)
    assert (result["bad"], result["lost"]) == (4, 6)


def test_half_the_declared_rate_and_clipping_are_named(launch):
    with Board(lambda number: text_line(number, [255 if number % 10 else 100]), 50) as board:
        app = outlet(launch, board, "arduino-text").says("clipping on Fz-Cz").says("not the declared 100 Hz")
        beat = peers.status_of("serial").heartbeat()
    assert beat["counters"]["measured_rate"] == pytest.approx(50, rel=0.05)
    assert len([fault for fault in beat["faults"] if "--rate" in fault or "clipping" in fault]) == 2
    assert app.stop().json["clipped"] > 100


def test_an_unplugged_board_comes_back_on_the_same_stream_and_is_started_again(launch, cli):
    assert cli("outlet", "serial", "--board", "uno", "--copy-to", "mine.toml").status == 0
    with Path("mine.toml").open("a") as profile:
        profile.write('start = "go\\n"\nstop = "halt\\n"\nreset_seconds = 1.0\n')
    with Board(lambda number: checked_frame(number, [600]), 250, start=b"go\n", boot=0.9) as board:
        app = outlet(launch, board, "mine.toml")
        eeg = peers.Tap("serial", "EEG").wait(100)
        board.unplug()
        unplugged = pylsl.local_clock()
        app.says("is gone")
        board.plug()
        plugged = pylsl.local_clock()
        until(lambda: eeg.values and np.sum(eeg.stamps > plugged) > 100, "new samples")
        result = app.stop().json
        until(lambda: board.heard.endswith(b"halt\n"), "the stop command")
    assert np.all(np.diff(eeg.stamps) > 0)
    assert not np.any((eeg.stamps > unplugged + 0.3) & (eeg.stamps < plugged + 0.8))
    assert result["reconnections"] == 1
    assert result["lost"] == pytest.approx(np.diff(eeg.stamps).max() * 250, rel=0.1)


@posix_only
def test_a_pc_that_stalls_loses_nothing(launch):
    with Board(lambda number: text_line(number, [20 + number % 200]), 100) as board:
        app = outlet(launch, board, "arduino-text")
        eeg = peers.Tap("serial", "EEG").wait(50)
        app.popen.send_signal(signal.SIGSTOP)
        stopped = pylsl.local_clock()
        until(lambda: pylsl.local_clock() > stopped + 1)
        app.popen.send_signal(signal.SIGCONT)
        eeg.wait(250)
    assert set(np.diff(counts_of(eeg, "arduino-text")) % 200) == {1}
    assert np.diff(eeg.stamps).max() < 0.5


def test_noise_is_refused_with_a_word_on_baud_rate_and_profile(launch):
    random = np.random.default_rng(0)
    with Board(lambda _: random.bytes(9), 100, "a") as a, Board(lambda _: random.bytes(9), 100, "b") as b:
        with Board(lambda _: b"", 100, "c") as silent:
            apps = [outlet(launch, a, "arduino-text"), outlet(launch, b, "openeeg-p2", "--name", "b")]
            assert outlet(launch, silent, "alpha", "--name", "c").says("nothing comes from").stop().json["samples"] == 0
        for app, profile in zip(apps, ("'arduino-text' at 9600 baud", "'openeeg-p2' at 57600 baud"), strict=True):
            assert app.finish().refused("noise", profile, "--baud", "--board")


def test_the_sketch_in_a_simulated_uno_gives_a_known_sine(launch):
    volts = 2.5 + np.outer(np.sin(2 * np.pi * np.arange(1000) / 1000), [2.0, 1.0])
    with firmware.live("acquisition", volts, 10_000, defines=("CHANNELS=2",)) as uno:
        app = outlet(launch, uno, "uno", "--channels", 2, "--gain", 10_000)
        values = peers.Tap("serial", "EEG").wait(500).values
        result = app.stop().json
    assert amplitude(values, np.arange(len(values)) / 250) == pytest.approx([200, 100], rel=0.01)
    assert (result["bad"], result["clipped"]) == (0, 0)


def test_the_sketch_samples_on_its_timer_and_skips_no_count():
    sent = firmware.run("acquisition", 1.0, analog=[np.arange(6) * 0.9], defines=("CHANNELS=6", "RATE=500")).sent
    frames = [sent[at : at + 18] for at in range(0, len(sent) - 17, 18)]
    counts = np.frombuffer(frames[0][4:16], ">u2")
    assert counts == pytest.approx(np.arange(6) * 0.9 / 5 * 1024, abs=2)
    assert frames == [checked_frame(number, counts) for number in range(len(frames))]
    assert len(frames) == pytest.approx(500, abs=3)
