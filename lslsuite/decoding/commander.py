"""From decisions to command words, as a pure processor. `decode` and `evaluate` run the same one."""

from lslsuite.arrays import Array, Floats
from lslsuite.decoding.evidence import Evidence
from lslsuite.decoding.judge import Decision, Judge
from lslsuite.decoding.model import Model


class Commander:
    """A class becomes its word once the evidence has built up, unless the window looks like rest.

    ``intent`` is the least probability of a task, by the model's check for intent if it has one. A `stop` needs none.
    """

    def __init__(
        self, model: Model, words: list[str | None], evidence: Evidence, intent: float, *, unit_known: bool = True
    ) -> None:
        self.held_back = 0
        """How many commands the check for intent has withheld."""
        self._words, self._evidence, self._intent = words, evidence, intent
        check = model.intent_model() if intent else None
        self._judge = Judge(check, "off", unit_known=unit_known) if check else None

    def extend(self, data: Array, stamps: Floats) -> None:
        """Give it all that the decoder gets, before the decisions that came of it."""
        if judge := self._judge:
            judge.pass_by(judge.signal.count)
            judge.extend(data, stamps)

    def process(self, decision: Decision) -> str | None:
        choice = self._evidence.process(decision.stamp, decision.probabilities)
        word = None if choice is None else self._words[choice]
        if word not in (None, "stop") and not self._intended(decision.end):
            self.held_back += 1
            return None
        return word

    def _intended(self, end: int) -> bool:
        """Only a window that would give a command is judged. NaN counts as rest."""
        return self._judge is None or float(self._judge.decide(end).probabilities[0]) >= self._intent
