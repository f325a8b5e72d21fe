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


def test_its_check_for_intent_judges_as_it_did():
    eeg, check = read_recording(HERE / "recording-1.xdf").eeg(), load_model(HERE / "model-1-intent.json").intent_model()
    decisions = Decoder(check, 1, gate="off").process(eeg.data, eeg.stamps)
    assert [decision.probabilities[0] for decision in decisions[-3:]] == pytest.approx(
        [0.999973547, 0.955207404, 0.009523182], abs=1e-7
    )
