"""An ssvep model as a release wrote it. It never changes. The EEG is simulated."""

from pathlib import Path

import pytest

from lslsuite import Decoder, load_model, read_recording

HERE = Path(__file__).parent


def test_it_decides_what_it_did():
    eeg, model = read_recording(HERE / "recording-1.xdf").eeg(), load_model(HERE / "model-2-ssvep.json")
    decisions = Decoder(model, 1, gate="off", level_check=False).process(eeg.data, eeg.stamps)
    found = [decision.probabilities[0] for decision in decisions[-3:]]
    assert found == pytest.approx([0.053078872, 0.049070980, 0.076965024], rel=1e-6)
