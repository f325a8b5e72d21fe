"""Finding, in a Decisions stream, the decision on the window after a given marker."""

from collections import deque
from collections.abc import Callable, Sequence

import numpy as np

from lslsuite.apps.context import Context
from lslsuite.contracts.description import DECISIONS, Description
from lslsuite.core.arrays import Floats
from lslsuite.core.errors import UserError, listing
from lslsuite.streams.inlet import Samples

PATIENCE_SECONDS = 3.0
"""How long after the end of its window a decision is waited for."""

_SLACK_SECONDS = 0.03
_KEPT = 600


class DecisionHistory:
    """Decisions are stamped as their newest sample, so they are matched by stamp, however late they come."""

    def __init__(
        self,
        source: Description,
        pull: Callable[[], Samples | None],
        needed: Sequence[str],
        usual_end: float,
        spacing: float,
    ) -> None:
        """``usual_end`` is where a window ends, if the stream does not say. Markers are ``spacing`` apart or more."""
        self._pull, self._needed, self._usual_end, self._spacing = pull, needed, usual_end, spacing
        self._recent: deque[tuple[float, Floats]] = deque(maxlen=_KEPT)
        self._bind(source)

    def update(self) -> None:
        """Call it on every frame."""
        if (samples := self._pull()) is not None:
            if samples.source is not self.source:
                self._bind(samples.source)
            self._recent.extend(zip(samples.stamps, samples.values.astype(np.float64), strict=True))

    def after(self, marked: float) -> Floats | None:
        """The probabilities, NaN for a rejected window, or None while there is no such decision."""
        # A decoder with no step gives one decision for each marker.
        step = self.source.number("decoder/step", 0.5)
        end, reach = marked + self.window_end, step / 2 + _SLACK_SECONDS if step else self._spacing / 2
        near = [decision for decision in self._recent if abs(decision[0] - end) <= reach]
        return min(near, key=lambda decision: abs(decision[0] - end))[1] if near else None

    def since(self, marked: float) -> list[tuple[float, Floats]]:
        """The stamp and the probabilities of each decision that is stamped later, in order."""
        return [decision for decision in self._recent if decision[0] > marked]

    def overdue(self, marked: float, now: float) -> bool:
        return now > marked + self.window_end + PATIENCE_SECONDS

    def likeliest(self, marked: float) -> str | None:
        """The class, or None where the decision is missing or its window was rejected."""
        probabilities = self.after(marked)
        if probabilities is None or not np.isfinite(probabilities).all():
            return None
        return self.classes[int(probabilities.argmax())]

    def _bind(self, source: Description) -> None:
        self.classes = [channel.label for channel in source.channels]
        if missing := [label for label in self._needed if label not in self.classes or source.format == "string"]:
            raise UserError(
                f"{source} lacks the class {listing(missing)}: it has {listing(self.classes) or 'no labels'}; "
                "decode with a model that was trained on this paradigm"
            )
        self.source = source
        self.window_end = source.number("decoder/window_end", self._usual_end)
        self._recent.clear()


def await_decisions(
    context: Context, name: str | None, wait: float, needed: Sequence[str], usual_end: float, spacing: float
) -> DecisionHistory | None:
    """Bind to the Decisions stream of this name, if one is given. It must have the ``needed`` classes."""
    if name is None:
        return None
    inlet = context.inlet(DECISIONS, name, wait)
    if (source := inlet.source) is None:
        raise UserError(f"the Decisions stream '{name}' closed as soon as it was found; start its app again")
    return DecisionHistory(source, inlet.pull, needed, usual_end, spacing)
