"""`lslsuite adapt`: the person learns from feedback, and the model from their cued trials."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from lslsuite.apps.context import Context
from lslsuite.core.arrays import Floats
from lslsuite.core.errors import UserError
from lslsuite.core.settings import Name, option
from lslsuite.decoding.apps.live_model import BACKLOG_SECONDS, LiveModel, ModelApp
from lslsuite.decoding.model.file import load_model
from lslsuite.decoding.training.cues import CueReader
from lslsuite.electrodes.channels import Electrodes
from lslsuite.markers import cancels_trial

if TYPE_CHECKING:
    from lslsuite.decoding.online.decoder import Decoder


class Adapt(ModelApp):
    """Classify each cued trial, then learn from it, into a new model."""

    name: Name = option("adapt", "name of the Decisions stream")
    markers: Name | None = option(None, "the stream of the cues (default: the only one)", metavar="NAME")
    save_model: Path = option(..., "the new model; the old one stays as it is", metavar="MODEL", means="new_model")
    each: int | None = option(
        None, "the most trials to learn of each class (default: all; for wavelet-pnn, 10 hits)", metavar="TRIALS", ge=1
    )
    step: float | None = option(
        None, "decide this often, to steer a cursor (default: once a trial)", metavar="SECONDS", gt=0, le=60
    )

    def run(self, context: Context) -> dict[str, Any]:
        # Scoring loads it, which must not hold up the feedback in mid-run.
        import sklearn.metrics  # noqa: F401

        from lslsuite.decoding.training.adaptation import Adaptation

        if self.save_model.exists():
            raise UserError(f"{self.save_model} exists, and stays as it is; give another --save-model")
        adaptation = Adaptation(load_model(self.model), self.each)
        live = LiveModel(self, context, adaptation.model, self.step or 0.0)
        readers = CueReader(live.model.events), CueReader({})
        sliding = _Sliding(self, context, live, self.step) if self.step else None
        live.model.save(self.save_model)
        for decoder, markers in live.follow(self.markers, sliding.process if sliding else None):
            for stamp, marker in markers:
                if (label := readers[0].label(marker) or readers[1].label(marker)) and label in live.model.classes:
                    decoder.mark(stamp, label)
                elif cancels_trial(marker):
                    decoder.cancel()
            while epoch := decoder.take(context.clock()):
                if not sliding:
                    live.publish(epoch.decision)
                if adaptation.take(epoch, fitted := decoder.classifier.fitted):
                    live.model = adaptation.model
                    if sliding and sliding.decoder:
                        sliding.decoder.replace_parameters(fitted.parameters)
                    live.model.save(self.save_model)
                    context.status.gauge("absorbed", adaptation.absorbed.total())
                    if adaptation.each:
                        context.progress(adaptation.absorbed.total(), adaptation.each * len(live.model.classes))
        return {"model": str(self.save_model), **adaptation.summary()}


class _Sliding:
    """The feedback: a decoder as in `decode`, which sees no cue."""

    def __init__(self, app: ModelApp, context: Context, live: LiveModel, step: float) -> None:
        self.decoder: Decoder | None = None
        self._app, self._context, self._live, self._step = app, context, live, step
        self._electrodes: Electrodes | None = None

    def process(self, electrodes: Electrodes, data: Floats, stamps: Floats) -> None:
        live = self._live
        if self.decoder is None or electrodes is not self._electrodes:
            self._electrodes = electrodes
            self.decoder = self._app.decoder(live.model, self._step, live.detector, electrodes.unit_known)
        for decision in self.decoder.process(data, stamps, self._context.clock() - BACKLOG_SECONDS):
            live.publish(decision)
