"""Teaching a fitted model to keep quiet at rest: its check for intent or its class for rest, then its threshold."""

import numpy as np

from lslsuite.core.errors import UserError
from lslsuite.decoding.model.file import Model, as_lists
from lslsuite.decoding.model.pipeline import Parameters
from lslsuite.decoding.training.cross_validation import Fold
from lslsuite.decoding.training.false_activations import HeldOutChain, calibrated
from lslsuite.decoding.training.held_out import Folded, fold_trials, merged, validation_of
from lslsuite.decoding.training.intent import (
    WITHOUT,
    against_pauses,
    against_real_rest,
    learn_intent,
    needs_intent_check,
    too_few_pauses,
)
from lslsuite.decoding.training.real_rest import LEAST_SECONDS, rest_seconds, rest_windows, to_learn_from
from lslsuite.decoding.training.rest import Span
from lslsuite.decoding.training.settings import FALSE_ACTIVATIONS
from lslsuite.decoding.training.trials import Trials
from lslsuite.markers import IDLE_CLASSES


class Quieting:
    """The lists have an item for each recording, but for ``folds`` and their ``fits``."""

    def __init__(
        self,
        runs: list[Trials],
        folds: list[Fold],
        fits: list[Parameters],
        pauses: list[Trials],
        real_rest: list[list[Span]],
        model: Model,
    ) -> None:
        self._model = model
        self._trials = fold_trials(runs, folds)
        self._pauses = [run.beside(windows) for run, windows in zip(self._trials, pauses, strict=True)]
        self._rest = rest_windows(self._trials, real_rest, model.window)
        self._fits = dict(enumerate(fits))
        for number in np.unique(np.concatenate([windows.folds for windows in self._rest])).tolist():
            self._fits[number] = model.arrays()
        self._intent_fits: dict[int, Parameters] = {}

    def apply(self, accepted: float | None, rest_was_given: bool) -> tuple[Model, str | None]:
        """The model, and a sentence on its check for intent."""
        model, remark = self._model, None
        if not (has_rest := rest_seconds(self._rest) >= LEAST_SECONDS):
            if accepted or rest_was_given:
                raise UserError(
                    f"false activations are judged on at least {LEAST_SECONDS + model.window[1] - model.window[0]:g} s "
                    "of real rest, and there is less; record a minute or two of it, and give that with --rest"
                )
            self._rest = [windows.spread(0) for windows in self._rest]
        idle = next((label for label in model.classes if label in IDLE_CLASSES), None)
        if needs_intent_check(model.method(), model.classes):
            remark = self._learn_intent()
        elif idle and has_rest:
            self._learn_class(idle)
        if not has_rest:
            return self._model, remark
        chain = HeldOutChain(self._model, self._fits, self._intent_fits)
        return calibrated(chain, self._trials, self._rest, accepted or FALSE_ACTIVATIONS), remark

    def _learn_intent(self) -> str:
        model = self._model
        if any(map(len, self._rest)):
            runs = against_real_rest(self._trials, to_learn_from(self._rest, model.window))
        elif not (runs := against_pauses(self._trials, self._pauses) or []):
            return too_few_pauses(self._pauses, model.window[1] - model.window[0])
        try:
            intent, self._intent_fits = learn_intent(runs, model.filter.band)
        except UserError:
            return f"{WITHOUT} The pauses that could teach it are not spread over the recordings."
        self._model = model.model_copy(update={"intent": intent})
        return intent.describe()

    def _learn_class(self, idle: str) -> None:
        """The class for rest gets as many more windows as a class has on average."""
        model = self._model
        extra: list[Folded] = to_learn_from(self._rest, model.window, sum(map(len, self._trials)) // len(model.classes))
        runs = [merged(trials, rest.labelled(idle)) for trials, rest in zip(self._trials, extra, strict=True)]
        validation, folds = validation_of(model.method(), runs, model.classes, model.filter.band)
        self._fits = {number: validation.fit(fold) for number, fold in folds.items()}
        self._model = model.model_copy(update={"parameters": as_lists(validation.fit())})
