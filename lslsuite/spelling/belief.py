"""Which key a person attends to, from the language's prior and the response to each flash."""

import math
from collections.abc import Collection, Mapping

NO_KEY_PRIOR = 0.1
"""That the person attends to no key at all. Without this, some key would win in the end while they rest."""

MOST_LOG_ODDS = 3.0
"""No single flash counts for more, so that one artifact cannot type."""


class Belief:
    """Bayes' rule, taking the flashes as independent."""

    def __init__(self, prior: Mapping[str, float]) -> None:
        self.flashes = 0
        self._logs: dict[str | None, float] = {key: math.log((1 - NO_KEY_PRIOR) * p) for key, p in prior.items()}
        self._logs[None] = math.log(NO_KEY_PRIOR)

    def update(self, lit: Collection[str], log_ratio: float) -> None:
        """``log_ratio`` is that of the response's likelihood after a target to that after any other flash."""
        self.flashes += 1
        for key in lit:
            self._logs[key] += max(-MOST_LOG_ODDS, min(MOST_LOG_ODDS, log_ratio))

    def probability(self, key: str | None) -> float:
        """None stands for no key."""
        top = max(self._logs.values())
        return math.exp(self._logs[key] - top) / sum(math.exp(value - top) for value in self._logs.values())

    def likeliest(self) -> str:
        return max(filter(None, self._logs), key=self._logs.__getitem__)
