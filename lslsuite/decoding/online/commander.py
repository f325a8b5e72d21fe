"""From a decoder's decisions to command words."""

import numpy as np

from lslsuite.decoding.online.command_rule import CommandRule
from lslsuite.decoding.online.decoder import Decoder
from lslsuite.decoding.online.evidence import Evidence
from lslsuite.decoding.online.window_classifier import Decision


class Commander:
    """A class becomes its word once the evidence has built up, unless the window looks like rest.

    A `stop` needs no intent.
    """

    def __init__(self, decoder: Decoder, words: list[str | None], rule: CommandRule) -> None:
        """``words`` has the command of each class, or None."""
        model, limits = decoder.model, rule.thresholds(decoder.model)
        self.held_back = False
        """Whether the check for intent withheld the latest decision's command."""
        self._decoder, self._words, self._intent = decoder, words, limits.intent
        self.permission = rule.permission(model)
        self._evidence = Evidence(rule.step, limits.memory, limits.threshold, rule.repeat, rule.least_margin(model))
        check = model.intent_model() if limits.intent else None
        self._task_or_rest = check.predictor() if check else None

    def process(self, decision: Decision) -> str | None:
        """Give it each decision before the decoder gets more samples."""
        self.held_back = False
        if not self.permission.allows(decision.stamp):
            self._evidence.level = None
            return "stop" if self.permission.stops else None
        choice = self._evidence.process(decision.stamp, decision.probabilities)
        word = None if choice is None else self._words[choice]
        self.held_back = word not in (None, "stop") and not self._intended(decision)
        if word is None or self.held_back:
            return None
        self.permission.spend()
        return word

    def _intended(self, decision: Decision) -> bool:
        """NaN counts as rest."""
        if self._task_or_rest is None:
            return True
        with np.errstate(all="ignore"):
            return bool(self._task_or_rest(self._decoder.window(decision))[0] >= self._intent)
