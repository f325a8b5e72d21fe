"""MNE-LSL, in processes of its own because it brings another liblsl."""

import json
import sys

import mne
import numpy as np
import pytest

from lslsuite.simulation.head import CAPS
from outlets.sim import Sim
from support import peers

READER = """
import json, time
from mne_lsl.stream import StreamLSL
stream = StreamLSL(4, name="sim").connect(timeout=30)
while stream.n_new_samples < 256:
    time.sleep(0.05)
units = [(int(unit), int(power)) for unit, power in stream.get_channel_units()]
print(json.dumps([stream.ch_names, stream.get_channel_types(), units, float(stream.get_data(2)[0].std())]))
stream.disconnect()
"""

PLAYER = """
import threading
from mne_lsl.player import PlayerLSL
player = PlayerLSL("left_raw.fif", chunk_size=8, name="player", annotations=False).start()
threading.Event().wait()
"""


def test_it_reads_our_names_and_units(launch):
    launch("outlet", "sim", "--channels", "epoc", "--blinks", 0).says("publishing")
    outcome = launch.program(sys.executable, "-c", READER).finish()
    assert outcome.status == 0, outcome.err
    names, types, units, level = json.loads(outcome.out.splitlines()[-1])
    assert (names, set(types)) == (list(CAPS["epoc"]), {"eeg"})
    assert units == [[mne.io.constants.FIFF.FIFF_UNIT_V, -6]] * 14
    assert level == pytest.approx(14, rel=0.4)


def test_its_player_drives_our_decoder(launch, model_file):
    person = Sim(channels="motor", strength=0.8, seed=1).participant()
    volts = 1e-6 * np.concatenate([(person.see("103"), person.generate(128))[1] for _ in range(60)])
    raw = mne.io.RawArray(volts.T, mne.create_info(list(person.labels), 128, "eeg"), verbose="error")
    raw.save("left_raw.fif", verbose="error")
    launch.program(sys.executable, "-c", PLAYER)
    launch("decode", model_file, "--stream", "player", "--wait", 90)
    decisions, commands = peers.Tap("decoder", "Decisions"), peers.Tap("decoder", "Commands")
    assert commands.wait(10).texts[:10].count("left") >= 9
    assert np.nanmean(decisions.wait(30).values, axis=0)[0] > 0.8
