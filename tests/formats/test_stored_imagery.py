"""A prior, a `starter` model that has absorbed trials, and a projecting `wavelet-pnn`. The EEG is simulated."""

from pathlib import Path

import numpy as np
import pytest

from lslsuite import Decoder, load_model, read_recording
from lslsuite.decoding.pipelines.pool import load_pool

HERE = Path(__file__).parent


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("model-2-starter.json", [0.437022409, 0.707857202, 0.585142723]),
        ("model-2-wavelet-projection.json", [0.0, 1.0, 0.005475924]),
    ],
)
def test_it_decides_what_it_did_and_goes_on_learning(name, expected):
    eeg, model = read_recording(HERE / "recording-1.xdf").eeg(), load_model(HERE / name)
    decisions = Decoder(model, 1, gate="off").process(eeg.data, eeg.stamps)
    assert [decision.probabilities[0] for decision in decisions[-3:]] == pytest.approx(expected, abs=1e-7)
    window, pipeline = np.random.default_rng(9).normal(0, 10, (3, model.window_samples)), model.method()
    before = model.predictor()(window)
    taught = pipeline.absorb(model.arrays(), window, before.argmin())
    assert pipeline.predictor(taught)(window)[before.argmin()] > before.min()


def test_the_prior_opens():
    weights = load_pool(str(HERE / "prior-1.json")).weights_for(["C4", "C3"], [(8, 30)])
    assert np.diag(weights[0]) == pytest.approx([0.375277, -0.365489], abs=1e-5)
