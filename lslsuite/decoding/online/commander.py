"""From a decoder's decisions to command words."""

import math

import numpy as np

from lslsuite.decoding.online.activations import SAME_ACTIVATION_SECONDS
from lslsuite.decoding.online.command_rule import CommandRule
from lslsuite.decoding.online.decoder import Decoder
from lslsuite.decoding.online.evidence import Evidence
from lslsuite.decoding.online.window_classifier import Decision

_MOST_RECENT_SHARE = 0.5
"""A window that is less than twice its recent part empties soon enough by itself."""


class Commander:
    """A class becomes its word once the evidence has built up, unless the window looks like rest.

    A task stays in a long window for seconds after it has ended, so a command is renewed only while the window's
    end shows it too. A `stop` needs neither check.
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
        self._threshold, self._recent = limits.threshold, round(limits.recent * model.rate)
        if self._recent > _MOST_RECENT_SHARE * model.window_samples:
            self._recent = 0
        self._chosen: tuple[int | None, float] = None, -math.inf

    def process(self, decision: Decision) -> str | None:
        """Give it each decision before the decoder gets more samples."""
        self.held_back = False
        if not self.permission.allows(decision.stamp):
            self._evidence.level = None
            return "stop" if self.permission.stops else None
        choice = self._evidence.process(decision.stamp, decision.probabilities)
        word = None if choice is None else self._words[choice]
        self.held_back = word not in (None, "stop") and not self._intended(decision)
        if choice is None or word is None or self.held_back or (word != "stop" and self._has_ended(decision, choice)):
            return None
        self.permission.spend()
        return word

    def _has_ended(self, decision: Decision, choice: int) -> bool:
        (former, then), self._chosen = self._chosen, (choice, decision.stamp)
        is_renewal = choice == former and decision.stamp - then <= SAME_ACTIVATION_SECONDS
        if not (self._recent and is_renewal):
            return False
        return not self._decoder.recent_probabilities(decision, self._recent)[choice] >= self._threshold

    def _intended(self, decision: Decision) -> bool:
        """NaN counts as rest."""
        if self._task_or_rest is None:
            return True
        with np.errstate(all="ignore"):
            return bool(self._task_or_rest(self._decoder.window(decision))[0] >= self._intent)
