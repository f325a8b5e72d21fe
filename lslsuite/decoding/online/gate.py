"""The artifact gate that needs no labelled trials.

An artifact that fills over three quarters of a minute becomes the baseline, and passes. So does clenching that went on
throughout the training, unless the gate is strict.
"""

from typing import Any, Literal

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import listing
from lslsuite.decoding.model.file import Model

GateMode = Literal["usual", "strict", "off"]

KINDS = ("eye or body movement", "muscle activity")
STRICT = np.array([[7.0], [4.5]])
"""The highest sound ratio of ``SurgeMeter`` for each of ``KINDS``. Gaussian noise stays below on 128 channels."""

_USUAL_SHARE, _HEADROOM = 0.9, 2.5


def usual_limits(surges: Floats, labels: Array) -> Floats:
    """Limits, shape (2, channels), that also pass what over a tenth of some class's training trials held.

    The model was fitted and scored with that in its windows, and someone who blinks in every trial must still
    get decisions.
    """
    usual = [np.quantile(surges[labels == label], _USUAL_SHARE, axis=0) for label in np.unique(labels)]
    limits: Floats = np.maximum(STRICT, _HEADROOM * np.max(usual, axis=0))
    return limits


def gate_limits(model: Model, mode: GateMode = "usual") -> Floats:
    return np.array(model.gate) if model.gate and mode == "usual" else STRICT


def objection(surges: Floats, limits: Floats, labels: Array) -> str | None:
    """What is wrong with a window, and where it is worst."""
    excess = surges / limits
    if excess.max() <= 1:
        return None
    kind, channel = np.unravel_index(excess.argmax(), excess.shape)
    return f"{KINDS[kind]} at {labels[channel]}"


def gate_summary(surges: Floats, limits: Floats, right: Array, bad_electrode: Array | None = None) -> dict[str, Any]:
    """What the gate would do to scored trials. ``limits`` may differ by trial; ``right`` is each trial's outcome."""
    reasons = dict(zip(KINDS, np.asarray((surges > limits).any(axis=2)).T, strict=True))
    if bad_electrode is not None:
        reasons["a bad electrode"] = bad_electrode
    passed = ~np.any(list(reasons.values()), axis=0)
    return {
        "rejected": int(np.sum(~passed)),
        "reasons": {kind: int(flags.sum()) for kind, flags in reasons.items() if flags.any()},
        "accuracy_of_passed": float(right[passed].mean()) if passed.any() else None,
    }


def describe_gate(summary: dict[str, Any], trials: int) -> str:
    if not summary["rejected"]:
        return "The artifact gate would pass every trial."
    reasons = listing(f"{kind} in {count}" for kind, count in summary["reasons"].items())
    return f"The artifact gate would reject {summary['rejected']} of the {trials} trials ({reasons}). They are scored."
