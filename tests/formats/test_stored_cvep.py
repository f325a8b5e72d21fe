"""A cvep model as a release wrote it, and the codes that recordings name. They never change. The EEG is simulated."""

from hashlib import sha256
from pathlib import Path

import numpy as np
import pytest

from lslsuite import load_model
from lslsuite.markers import gold_codes


def test_it_decides_what_it_did():
    chirps = 10 * np.sin(np.arange(128) ** 2 / np.array([[200], [300]]))
    probabilities = load_model(Path(__file__).parent / "model-2-cvep.json").predictor()(chirps)
    assert np.log(probabilities[[0, 19, 35, 36]]) == pytest.approx(
        [-5.423754, -5.445576, -3.778149, -2.108469], abs=1e-5
    )


def test_the_codes_are_the_same():
    assert sha256(bytes(np.ravel(gold_codes()).tolist())).hexdigest().startswith("30152d5a82728d9d")
