"""What the apps that run a model on live EEG share."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from lslsuite.apps.base import App
from lslsuite.apps.context import Context
from lslsuite.contracts.commands import SIMULATED_EEG
from lslsuite.contracts.description import EEG, Description
from lslsuite.contracts.preprocessing import declared_steps
from lslsuite.core.arrays import Floats
from lslsuite.core.errors import UserError
from lslsuite.core.settings import Name, argument, option
from lslsuite.decoding.apps.live_markers import LiveMarkers
from lslsuite.decoding.model.file import Model, check_rate, load_model
from lslsuite.decoding.model.preprocessing import describe_steps, other_preprocessing
from lslsuite.decoding.online.gate import GateMode
from lslsuite.electrodes.channels import Electrodes
from lslsuite.streams.timed_inlet import TimedInlet

if TYPE_CHECKING:
    from lslsuite.decoding.online.decoder import Decoder
    from lslsuite.decoding.online.epochs import EpochDecoder
    from lslsuite.decoding.online.window_classifier import Decision

BACKLOG_SECONDS = 1.0
"""After a hold-up, decisions that are older than this are skipped."""
_REASON_SECONDS = 1.0


class ModelApp(App):
    model: Path = argument(..., "a model from `lslsuite train`", metavar="MODEL", means="model")
    stream: Name | None = option(None, "the EEG stream (default: the only one)", metavar="NAME")
    gate: GateMode = option("usual", "reject artifacts beyond those usual in training, all of them, or none")
    detector: Path | None = option(
        None, "also reject what this model of artifacts flags", metavar="MODEL", means="input"
    )
    level_check: bool = option(True, "reject windows in which an electrode is unlike it was in training")
    preprocessing_check: bool = option(True, "refuse EEG that declares other preprocessing than in training")
    wait: float = option(15.0, "how long to look for the stream", metavar="SECONDS", ge=0)

    def decoder(self, model: Model, step: float, detector: Model | None, unit_known: bool = True) -> "Decoder":
        from lslsuite.decoding.online.decoder import Decoder

        return Decoder(
            model, step, unit_known=unit_known, gate=self.gate, detector=detector, level_check=self.level_check
        )

    def check_signal(self, context: Context, model: Model, rate: float, meta: Mapping[str, str], source: str) -> None:
        """Raises a UserError where the rate or the preprocessing is not that of training."""
        check_rate(rate, model.rate, source)
        difference = other_preprocessing(model, meta, source)
        if difference and self.preprocessing_check:
            raise UserError(f"{difference}; apply the same steps, or train again")
        if difference:
            context.status.notice(f"warning: {difference}")
        elif model.preprocessing is None and (steps := declared_steps(meta)):
            context.status.notice(
                f"warning: {source} declares {describe_steps(steps)}, and this model is too old to know its own"
            )


class LiveModel:
    """A model bound to an EEG stream, with its Decisions stream."""

    def __init__(self, app: ModelApp, context: Context, model: Model, step: float) -> None:
        from lslsuite.decoding.online.window_classifier import needed_channels

        self.model = model
        self.detector = load_model(app.detector) if app.detector else None
        self._app, self._context = app, context
        self._channels = needed_channels(model, self.detector)
        cued = [sum(row) for row in model.provenance.scores.confusion]
        meta = {
            "decoder/pipeline": model.pipeline,
            "decoder/window": model.window[1] - model.window[0],
            "decoder/window_end": model.window[1],
            "decoder/step": step,
            "decoder/priors": " ".join(f"{count / max(sum(cued), 1):.4f}" for count in cued),
        }
        self._decisions = context.decisions_outlet(app.name, model.classes, meta)
        # After the outlets: a replay starts once we listen, and by then a recorder should have found them.
        self.inlet = TimedInlet(context.inlet(EEG, app.stream, app.wait), context.status)
        self.source = self.inlet.source
        self._electrodes = self._fit(self.source) if self.source else None
        self._explained_at = -math.inf
        if model.provenance.scores.trials and not model.provenance.scores.above_chance:
            context.status.notice("warning: this model scored within chance, so its decisions are guesses")

    def electrodes(self, source: Description) -> Electrodes:
        """The model's channels among a source's. They are another object after a restart."""
        if source is not self.source or self._electrodes is None:
            self.source, self._electrodes = source, self._fit(source)
        return self._electrodes

    def publish(self, decision: "Decision") -> None:
        status = self._context.status
        self._decisions.push_one(decision.probabilities, decision.stamp)
        status.count("rejected" if decision.rejected else "decisions")
        if not decision.rejected:
            status.fault("rejected", None)
        elif not status.has_fault("rejected") or abs(decision.stamp - self._explained_at) > _REASON_SECONDS:
            self._explained_at = decision.stamp
            status.fault("rejected", f"rejecting windows of {self.source}: {decision.rejected}")

    def follow(
        self, markers: str | None, beside: Callable[[Electrodes, Floats, Floats], None] | None = None
    ) -> Iterator[tuple["EpochDecoder", list[tuple[float, str]]]]:
        """Until the app stops: a decoder that has all the EEG so far, and the new markers with their stamps.

        ``beside`` gets each chunk too, in microvolts, with its stamps.
        """
        from lslsuite.decoding.online.epochs import EpochDecoder
        from lslsuite.decoding.online.window_classifier import WindowClassifier

        context, decoder, fitted = self._context, EpochDecoder(WindowClassifier(self.model)), None
        app = self._app
        with closing(LiveMarkers(context, self.source, markers)) as cues:
            context.ready()
            while not context.stopping:
                if samples := self.inlet.pull(0.05):
                    if (electrodes := self.electrodes(samples.source)) is not fitted:
                        fitted, known = electrodes, electrodes.unit_known
                        decoder.classifier = WindowClassifier(
                            self.model, app.gate, self.detector, unit_known=known, level_check=app.level_check
                        )
                    decoder.extend(data := electrodes.microvolts(samples.values), samples.stamps)
                    if beside:
                        beside(electrodes, data, samples.stamps)
                yield decoder, cues.take(samples)

    def _fit(self, source: Description) -> Electrodes:
        """Raises a UserError that says why a stream does not fit."""
        electrodes = Electrodes.of(source).pick(self._channels, f"the stream {source}")
        self._app.check_signal(self._context, self.model, source.rate, source.meta, f"the stream {source}")
        if not electrodes.labelled:
            self._context.status.notice(f"warning: {source} has no channel labels; taking them in the model's order")
        self._context.status.gauge(SIMULATED_EEG, int(source.simulated))
        return electrodes
