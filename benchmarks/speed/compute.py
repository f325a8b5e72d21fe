"""The work of one decision, filtering included, beside the same model run through MNE's and pyRiemann's objects."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import mne
import numpy as np
from figures import Row, race
from mne.decoding import CSP
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from rigs import RIGS, STEP, Rig
from scipy import signal
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from lslsuite import Decoder, load_model
from lslsuite.decoding.model.file import Model
from support.processes import Launcher

ROUNDS, WARM_UP, TURN = 600, 60, 20
"""Each contender takes ``TURN`` chunks in a row, and then the next does."""


def measure(launch: Launcher) -> Iterator[Row]:
    mne.set_log_level("error")
    for rig in RIGS:
        for pipeline, peer, make, most in (
            ("csp-lda", "MNE", _mne, 1 / 5),
            ("riemann", "pyRiemann", _pyriemann, 1 / 3),
        ):
            model = load_model(rig.model(pipeline))
            contenders = {"usual": _ours(model, "usual"), "off": _ours(model, "off"), peer: _theirs(model, make(model))}
            times, results = _run(rig, contenders)
            yield race(f"Compute a decision, `{pipeline}`, {rig}", times["usual"], peer, times[peer], most)
            yield race("The same with `--gate off`, as the peer has none", times["off"], peer, times[peer], most)
            error = max(np.abs(np.array(ours) - results[peer]).max() for ours in results.values())
            yield Row("Its probabilities' largest difference", f"{error:.0e}", target="≤ 1e-6", met=error <= 1e-6)


def _run(rig: Rig, contenders: dict[str, Callable]) -> tuple[dict[str, list[float]], dict[str, list[Any]]]:
    data = rig.person().generate((ROUNDS + WARM_UP) * rig.step).astype(np.float32)
    chunks = [(data[at : at + rig.step], (at + np.arange(rig.step)) / rig.rate) for at in range(0, len(data), rig.step)]
    times, results = ({name: [] for name in contenders} for _ in "ab")
    for first in range(0, len(chunks), TURN):
        for name, decide in contenders.items():
            for chunk in chunks[first : first + TURN]:
                began = time.perf_counter()
                result = decide(*chunk)
                if first >= WARM_UP:
                    times[name].append(time.perf_counter() - began)
                    results[name].append(result)
    return times, results


def _ours(model: Model, gate: Any) -> Callable:
    decoder = Decoder(model, STEP, gate=gate)

    def decide(data: np.ndarray, stamps: np.ndarray) -> Any:
        decisions = decoder.process(data, stamps)
        return decisions and decisions[-1].probabilities

    return decide


def _theirs(model: Model, estimator: Any) -> Callable:
    """The usual way: `sosfilt` on the new chunk, a rolling window, and `predict_proba`."""
    sections, state = model.sections, None
    window = np.random.default_rng(0).normal(size=(len(model.channels), model.window_samples))

    def decide(data: np.ndarray, stamps: np.ndarray) -> Any:
        nonlocal state, window
        state = signal.sosfilt_zi(sections)[:, np.newaxis] * data[0, :, np.newaxis] if state is None else state
        filtered, state = signal.sosfilt(sections, data.T, zi=state)
        window = np.concatenate([window[:, len(data) :], filtered], axis=1)
        return estimator.predict_proba(window[np.newaxis])[0]

    return decide


def _holding(model: Model, *steps: Any) -> Any:
    """A pipeline that was fitted to noise, with our model's linear classifier put into its last step."""
    estimator = make_pipeline(*steps)
    estimator.fit(np.random.default_rng(0).normal(size=(20, len(model.channels), 500)), np.arange(20) % 2)
    estimator[-1].coef_, estimator[-1].intercept_ = model.arrays()["weights"], model.arrays()["bias"]
    return estimator


def _mne(model: Model) -> Any:
    estimator = _holding(model, CSP(6, log=True), LinearDiscriminantAnalysis())
    estimator[0].filters_[:6] = model.arrays()["filters"]
    return estimator


def _pyriemann(model: Model) -> Any:
    estimator = _holding(model, Covariances("oas"), TangentSpace(), LogisticRegression())
    estimator[1].reference_ = np.linalg.matrix_power(model.arrays()["whitener"], -2)
    return estimator
