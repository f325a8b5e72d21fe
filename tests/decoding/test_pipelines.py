"""One contract for every pipeline."""

import numpy as np
import pytest
from scipy.stats import binom
from sklearn.base import clone
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import cross_val_score

from lslsuite.decoding.model.pipeline import load_pipeline
from lslsuite.decoding.pipelines.csp import Csp
from lslsuite.decoding.training.cross_validation import make_folds
from lslsuite.decoding.training.scores import score

IMAGERY_PIPELINES = ["auto", "csp-lda", "riemann"]


def problem(classes, channels, trials=48):
    """Each class has a source of its own that is three times as strong."""
    random = np.random.default_rng(0)
    labels, sources = np.arange(trials) % classes, random.normal(size=(trials, channels, 128))
    sources[np.arange(trials), labels] *= 3
    mixing = np.linalg.qr(random.normal(size=(channels, channels)))[0]
    return 10 * mixing @ sources, labels, mixing


@pytest.mark.parametrize("name", IMAGERY_PIPELINES)
@pytest.mark.parametrize(("classes", "channels"), [(2, 2), (2, 14), (3, 8)])
def test_the_exported_arrays_predict_what_the_estimator_does(name, classes, channels):
    windows, labels, _ = problem(classes, channels)
    pipeline = load_pipeline(name)
    estimator = clone(pipeline.estimator([f"ch{i}" for i in range(channels)], 128, classes))
    assert cross_val_score(estimator, windows, labels, cv=3).mean() > 0.9
    predict = pipeline.predictor(pipeline.export(estimator.fit(windows, labels)))
    doubtful = (windows[:-1] + windows[1:]) / np.sqrt(2)
    np.testing.assert_allclose([predict(w) for w in doubtful], estimator.predict_proba(doubtful), atol=1e-8)


@pytest.mark.parametrize("name", IMAGERY_PIPELINES)
def test_the_first_patterns_are_the_sources(name):
    windows, labels, mixing = problem(2, 8)
    pipeline = load_pipeline(name)
    patterns = pipeline.export(pipeline.estimator("abcdefgh", 128, 2).fit(windows, labels))["patterns"][:2]
    likeness = np.abs(patterns / np.linalg.norm(patterns, axis=1, keepdims=True) @ mixing[:, :2])
    assert (likeness.max(axis=0) > 0.95).all()


@pytest.mark.parametrize("name", IMAGERY_PIPELINES)
def test_an_average_reference_does_no_harm(name):
    windows, labels, _ = problem(2, 14)
    estimator = load_pipeline(name).estimator("abcdefghijklmn", 128, 2)
    assert cross_val_score(estimator, windows - windows.mean(axis=1, keepdims=True), labels, cv=3).mean() > 0.9


def test_csp_takes_three_filters_from_each_end():
    windows, labels, _ = problem(2, 14)
    features = Csp().fit_transform(windows, labels)
    contrast = features[labels == 0].mean(axis=0) - features[labels == 1].mean(axis=0)
    assert np.sign(contrast).tolist() == [1, -1] * 3


@pytest.mark.parametrize(("right", "above"), [(28, False), (29, True)])
def test_the_chance_bound_of_45_trials_is_29(right, above):
    labels = np.arange(45) % 2
    scores = score(labels, np.eye(2)[np.where(np.arange(45) < right, labels, 1 - labels)], ["left", "right"])
    assert (scores.chance_bound, scores.above_chance, "within chance" in scores.verdict) == (29 / 45, above, not above)
    assert scores.p_value == pytest.approx(binom.sf(right - 1, 45, 23 / 45))


@pytest.mark.parametrize("labels", [[0] * 90 + [1] * 10, [0] * 20])
def test_always_naming_the_common_class_is_within_chance(labels):
    assert not score(np.array(labels), np.tile([0.9, 0.1], (len(labels), 1)), ["a", "b"]).above_chance


def test_the_auc_is_scikit_learns():
    random = np.random.default_rng(0)
    labels, probabilities = random.integers(3, size=60), random.multinomial(4, [1 / 3] * 3, 60) / 4
    assert score(labels, probabilities, list("abc")).auc == pytest.approx(
        roc_auc_score(labels, probabilities, multi_class="ovr")
    )


def test_folds_are_whole_files_or_blocks_that_share_no_sample():
    method, folds = make_folds([[0, 9], [], [0, 9, 18]], 3)
    assert (method, [fold.test.tolist() for fold in folds]) == ("leave one file out", [[0, 1], [2, 3, 4]])
    method, folds = make_folds([list(range(0, 40, 2))], 3)
    assert [trial for fold in folds for trial in fold.test] == list(range(20))
    assert (method, folds[1].train.tolist()) == ("5 contiguous blocks", [0, 1, 2, *range(9, 20)])
