"""`lslsuite adapt`: mutual adaptation, in which the person learns from feedback and the model from their successes."""

from collections import Counter
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from lslsuite.apps.context import Context
from lslsuite.core.errors import UserError
from lslsuite.core.settings import Name, option
from lslsuite.decoding.apps.live_model import LiveModel, ModelApp
from lslsuite.decoding.model.file import Model, as_lists, load_model
from lslsuite.decoding.model.provenance import signature
from lslsuite.decoding.training.cues import CueReader
from lslsuite.markers import cancels_trial

if TYPE_CHECKING:
    from lslsuite.decoding.online.epochs import Epoch


class Adapt(ModelApp):
    """Classify each cued trial, and add those that come out as cued to a new model."""

    name: Name = option("adapt", "name of the Decisions stream")
    markers: Name | None = option(None, "the stream of the cues (default: the only one)", metavar="NAME")
    save_model: Path = option(..., "the new model; the old one stays as it is", metavar="MODEL", means="new_model")
    each: int = option(10, "the most trials to add of each class", metavar="TRIALS", ge=1)

    def run(self, context: Context) -> dict[str, Any]:
        if self.save_model.exists():
            raise UserError(f"{self.save_model} exists, and stays as it is; give another --save-model")
        adaptation = Adaptation(load_model(self.model), self.each)
        live, reader = LiveModel(self, context, adaptation.model, 0.0), CueReader(adaptation.model.events)
        live.model.save(self.save_model)
        for decoder, markers in live.follow(self.markers):
            for stamp, marker in markers:
                if (label := reader.label(marker)) and label in live.model.classes:
                    decoder.mark(stamp, label)
                elif cancels_trial(marker):
                    decoder.cancel()
            while epoch := decoder.take(context.clock()):
                live.publish(epoch.decision)
                if adaptation.take(epoch):
                    live.model = adaptation.model
                    decoder.classifier.fitted.replace(live.model.arrays())
                    live.model.save(self.save_model)
                    context.progress(adaptation.absorbed.total(), self.each * len(live.model.classes))
        return {"model": str(self.save_model), **adaptation.summary()}


class Adaptation:
    """Every trial is classified before it can be absorbed, so the running accuracy is one on unseen trials."""

    def __init__(self, model: Model, each: int) -> None:
        self.model = model
        self.absorbed: Counter[str] = Counter()
        self._each = each
        self._outcomes: list[bool] = []
        self._pipeline = model.method()
        trial = np.random.default_rng(0).normal(size=(len(model.channels), model.window_samples))
        if self._pipeline.absorb(model.arrays(), trial, 0) is None:
            raise UserError(
                f"this {model.pipeline} model cannot learn trial by trial; train one with --pipeline wavelet-pnn "
                "and its default network"
            )

    def take(self, epoch: "Epoch") -> bool:
        """Returns whether ``model`` is a new one."""
        if epoch.window is None:
            return False
        model, label = self.model, self.model.classes.index(epoch.label)
        self._outcomes.append(int(epoch.decision.probabilities.argmax()) == label)
        if not self._outcomes[-1] or self.absorbed[epoch.label] >= self._each:
            return False
        self.absorbed[epoch.label] += 1
        changes = {
            "absorbed": [*model.provenance.absorbed, signature(epoch.window)],
            "created": datetime.now(UTC).isoformat(timespec="seconds"),
        }
        parameters = as_lists(self._pipeline.absorb(model.arrays(), epoch.window, label) or {})
        provenance = model.provenance.model_copy(update=changes)
        self.model = model.model_copy(update={"parameters": parameters, "provenance": provenance})
        return True

    def summary(self) -> dict[str, Any]:
        return {
            "trials": len(self._outcomes),
            "accuracy_before_absorbing": float(np.mean(self._outcomes)) if self._outcomes else None,
            "absorbed": {label: self.absorbed[label] for label in self.model.classes},
        }
