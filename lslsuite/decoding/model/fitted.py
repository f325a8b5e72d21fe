"""Taking a fitted pipeline through one recording or stream."""

from collections.abc import Iterator

from lslsuite.core.arrays import Floats, round_up
from lslsuite.decoding.model.pipeline import Parameters, Pipeline
from lslsuite.decoding.model.training_set import Run

OBSERVE_SECONDS = 1.0


class FittedPipeline:
    """A pipeline with its arrays, which change as it observes the signal."""

    def __init__(self, pipeline: Pipeline, parameters: Parameters) -> None:
        self._pipeline = pipeline
        self.replace(parameters)

    def replace(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self.predict = self._pipeline.predictor(parameters)

    def observe(self, window: Floats) -> None:
        if (changed := self._pipeline.observe(self.parameters, window)) is not None:
            self.replace(changed)

    def predict_run(self, run: Run) -> Iterator[Floats]:
        """Each trial's probabilities, as a live decoder that started with the recording gives them."""
        done = 0
        for window, due in zip(run.trials, run.observed, strict=True):
            for earlier in run.background[done:due]:
                self.observe(earlier)
            done = due
            yield self.predict(window)


def observed_ends(length: int, rate: float, after: int, until: int) -> range:
    """Where the windows to observe end, beyond sample count ``after`` and up to ``until``."""
    hop = max(1, round(OBSERVE_SECONDS * rate))
    return range(round_up(max(after + 1, length), hop), until + 1, hop)
