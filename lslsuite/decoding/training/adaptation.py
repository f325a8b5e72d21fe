"""A model that learns from cued trials one at a time."""

from collections import Counter
from datetime import UTC, datetime
from typing import Any

import numpy as np

from lslsuite.core.arrays import Floats
from lslsuite.core.errors import UserError
from lslsuite.decoding.model.file import Model, as_lists
from lslsuite.decoding.model.fitted import FittedPipeline
from lslsuite.decoding.model.provenance import Scores, signature
from lslsuite.decoding.online.epochs import Epoch
from lslsuite.decoding.training.scores import score

HITS_OF_EACH = 10
"""As Achanccaray and Meggiolaro published it."""
FEWEST_TO_SCORE = 10
TRIAL_BY_TRIAL = "each trial before it was learned"


class Adaptation:
    """Every trial is classified before it can be absorbed, so the running accuracy is one on unseen trials."""

    def __init__(self, model: Model, each: int | None = None) -> None:
        self.model = model
        self.absorbed: Counter[str] = Counter()
        self._pipeline = model.method()
        self.each = each or (None if self._pipeline.absorbs_misses else HITS_OF_EACH)
        """The most trials to absorb of each class."""
        self._labels: list[int] = []
        self._probabilities: list[Floats] = []
        trial = np.random.default_rng(0).normal(size=(len(model.channels), model.window_samples))
        if self._pipeline.absorb(model.arrays(), trial, 0) is None:
            raise UserError(
                f"this {model.pipeline} model cannot learn trial by trial; train one with --pipeline auto, starter, "
                "or wavelet-pnn with its default network"
            )

    def take(self, epoch: Epoch, fitted: FittedPipeline) -> bool:
        """Teach the running pipeline, which gave the epoch. Returns whether that and ``model`` have changed."""
        if epoch.window is None:
            return False
        model, label = self.model, self.model.classes.index(epoch.label)
        self._labels.append(label)
        self._probabilities.append(epoch.decision.probabilities)
        hit = int(epoch.decision.probabilities.argmax()) == label
        if not (hit or self._pipeline.absorbs_misses) or self.absorbed[epoch.label] == self.each:
            return False
        if (parameters := self._pipeline.absorb(fitted.parameters, epoch.window, label)) is None:
            return False
        fitted.replace(parameters)
        self.absorbed[epoch.label] += 1
        changes: dict[str, object] = {
            "absorbed": [*model.provenance.absorbed, signature(epoch.window)],
            "created": datetime.now(UTC).isoformat(timespec="seconds"),
        }
        # Where only hits are learned, the paradigm cues each class until it has them, which biases the score.
        if self._pipeline.absorbs_misses and len(self._labels) >= FEWEST_TO_SCORE:
            changes |= {"scores": self._scores(), "validation": TRIAL_BY_TRIAL}
        stored, provenance = self._pipeline.for_storage(parameters), model.provenance.model_copy(update=changes)
        self.model = model.model_copy(update={"parameters": as_lists(stored), "provenance": provenance})
        return True

    def summary(self) -> dict[str, Any]:
        return {
            "trials": len(self._labels),
            "accuracy_before_absorbing": self._scores().accuracy if self._labels else None,
            "absorbed": {label: self.absorbed[label] for label in self.model.classes},
        }

    def _scores(self) -> Scores:
        return score(np.array(self._labels), np.array(self._probabilities), self.model.classes)
