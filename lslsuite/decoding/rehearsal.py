"""Counting the commands that `decode` would give while the person rests."""

from typing import Any

import numpy as np

from lslsuite.cues import IDLE_CLASSES
from lslsuite.decoding import evidence
from lslsuite.decoding.decoder import Decoder
from lslsuite.decoding.evidence import Evidence, command_words
from lslsuite.decoding.model import Model
from lslsuite.files.recording import Eeg

Spans = list[tuple[float, float]]

_SAME_BURST_SECONDS = 1.0


def false_commands(model: Model, rests: list[tuple[Eeg, Spans]], commands: str | None) -> dict[str, Any] | None:
    """With the defaults of `decode`, over the windows that lie wholly in a rest. None where there are none.

    A command is repeated while its evidence lasts, so ``bursts`` counts those that follow a second without any.
    Where no class has a command, every class but those of rest counts as one.
    """
    words = command_words(model.classes, commands)
    acts = [word not in (None, "stop") for word in words]
    if not any(words):
        acts = [label not in IDLE_CLASSES for label in model.classes]
    windows = rejected = count = bursts = 0
    for eeg, spans in rests:
        decoder, done, latest = Decoder(model, evidence.STEP), 0, -np.inf
        weigh = Evidence(evidence.STEP, evidence.MEMORY, evidence.THRESHOLD, evidence.REPEAT, model.margin)
        for start, end in spans:
            first = start + model.window[1] - model.window[0]
            until = max(done, int(np.searchsorted(eeg.stamps, end)))
            decisions, done = decoder.process(eeg.data[done:until], eeg.stamps[done:until], first), until
            for decision in (decision for decision in decisions if decision.stamp >= first):
                windows, rejected = windows + 1, rejected + bool(decision.rejected)
                choice = weigh.process(decision.stamp, decision.probabilities)
                if choice is not None and acts[choice]:
                    count, bursts = count + 1, bursts + (decision.stamp - latest > _SAME_BURST_SECONDS)
                    latest = decision.stamp
    if not windows:
        return None
    minutes = windows * max(1, round(evidence.STEP * model.rate)) / model.rate / 60
    return {
        "seconds": round(60 * minutes, 1),
        "rejected_share": rejected / windows,
        "false_commands": count,
        "false_commands_per_minute": count / minutes,
        "bursts_per_minute": bursts / minutes,
    }
