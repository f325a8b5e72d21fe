"""A model of each pipeline as a release wrote it. They never change. The EEG is simulated."""

import json
from pathlib import Path

import pytest

from lslsuite import Decoder, load_model, read_recording

HERE = Path(__file__).parent
EXPECTED = json.loads((HERE / "decisions-1.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_it_decides_what_it_did(name):
    eeg = read_recording(HERE / "recording-1.xdf").eeg()
    decisions = Decoder(load_model(HERE / name), 1, gate="off").process(eeg.data, eeg.stamps)
    assert [decision.probabilities[0] for decision in decisions[-4:]] == pytest.approx(EXPECTED[name], rel=1e-6)
