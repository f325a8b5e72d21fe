import numpy as np
import pytest

from lslsuite.contracts.description import Channel, Description
from lslsuite.core.errors import UserError
from lslsuite.dsp.derivations import average, derive, laplacian, rereference
from lslsuite.electrodes.channels import Electrodes

LABELS = ("O1", "O2", "T7", "Fz-Cz", "left-ear")
DATA = np.array([[1.0, 10, 100, 1000, 10_000]])


@pytest.mark.parametrize(
    ("word", "label", "value"),
    [
        ("O1-O2", "O1-O2", -9),
        ("o2 - t3", "O2-T7", -90),
        ("EEG O1-REF", "O1", 1),
        ("fz-cz", "Fz-Cz", 1000),
        ("Cz-Fz", "Cz-Fz", -1000),
        ("left-ear-O1", "left-ear-O1", 9999),
    ],
)
def test_a_channel_is_an_electrode_or_a_pair(word, label, value):
    derivation = derive(LABELS, [word], "the cap")
    assert (derivation.labels, derivation.process(DATA).tolist()) == ((label,), [[value]])
    assert derivation.process(DATA[:0]).shape == (0, 1)
    downstream = Description("s", "EEG", 100, 1, "float32", channels=(Channel(label),))
    assert Electrodes.of(downstream).pick([label], "s").columns == (0,)


@pytest.mark.parametrize(
    ("wanted", "message"),
    [
        (["O1-Oz"], "the cap lacks the channel O1-Oz; it has O1, O2"),
        (["-"], "lacks"),
        (["O1-o1"], "always zero"),
        (["O1-O2", "o1-o2"], "named twice"),
        ([], "no channel"),
    ],
)
def test_a_wrong_name_is_refused(wanted, message):
    with pytest.raises(UserError, match=message):
        derive(LABELS, wanted, "the cap")


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_missing_value_spoils_only_what_uses_it(bad):
    derivation = average(LABELS, "cap").then(derive(LABELS, ["O1-O2", "O1-T7", "O1"], "cap"))
    np.testing.assert_allclose(derivation.process(np.array([[1, 10, bad, 0, 0]])), [[-9, np.nan, np.nan]])


def test_references():
    np.testing.assert_allclose(average(LABELS, "cap").process(DATA), DATA - DATA.mean())
    np.testing.assert_allclose(rereference(LABELS, ["O1", "O2"], "cap").process(DATA), DATA - 5.5)
    assert rereference(LABELS, ["O1"], "cap").labels == LABELS[1:]
    with pytest.raises(UserError, match="one electrode only"):
        average(["Cz"], "cap")


def test_the_laplacian_takes_the_four_around_a_site():
    labels = ["C3", "FC3", "CP3", "C1", "C5", "Cz", "C4", "FC1", "Oz"]
    weights = laplacian(labels, "cap").weights
    np.testing.assert_allclose(weights[0], [1, -0.25, -0.25, -0.25, -0.25, 0, 0, 0, 0], atol=0.03)
    np.testing.assert_allclose(weights.sum(axis=1), 0, atol=1e-12)
    for unfit, message in (([*labels, "ch9"], "has ch9"), (labels[:4], "needs 5")):
        with pytest.raises(UserError, match=message):
            laplacian(unfit, "cap")
