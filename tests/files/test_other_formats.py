from pathlib import Path

import mne
import numpy as np
import pytest

from lslsuite import read_recording
from lslsuite.markers import code
from support import formats


@pytest.mark.parametrize("ending", formats.ENDINGS)
def test_each_format_gives_microvolts_and_events(ending):
    recording = read_recording(formats.write(ending))
    eeg = recording.eeg()
    assert (list(eeg.labels), eeg.rate) == (formats.LABELS, formats.RATE)
    np.testing.assert_allclose(eeg.data, formats.MICROVOLTS, atol=0.01)
    assert [(round(event.time, 3), code(event.text)) for event in recording.events()] == formats.EVENTS


def test_a_trigger_channel_gives_events_and_is_no_electrode():
    values = np.zeros((3, 200))
    values[2, 50:55], values[2, 120] = 103 + 2**20, 104
    info = mne.create_info(["C3", "EOG", "Status"], 100, ["eeg", "eog", "stim"])
    mne.io.RawArray(values, info, first_samp=30, verbose="error").save("a_raw.fif", verbose="error")
    recording = read_recording("a_raw.fif")
    assert recording.eeg().labels == ("C3",)
    assert [(event.time, event.text) for event in recording.events()] == [(0.5, "103"), (1.2, "104")]


@pytest.mark.parametrize("ending", [*formats.ENDINGS, ".xdf", ".docx"])
@pytest.mark.parametrize("content", [b"", b"just some text\n" * 40])
def test_a_file_that_is_not_what_it_says_is_refused(cli, ending, content):
    Path(f"a{ending}").write_bytes(content)
    assert cli("inspect", f"a{ending}").refused(f"a{ending}")


def test_brainvision_without_its_data_file_names_it(cli):
    path = formats.write(".vhdr")
    path.with_suffix(".eeg").unlink()
    assert cli("inspect", path).refused("example_raw.eeg")
