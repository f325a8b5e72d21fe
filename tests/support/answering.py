"""A decoder on simulated time, for the paradigms that read Decisions."""

import numpy as np

from lslsuite.contracts.description import Channel, Description
from lslsuite.presentation.decisions import DecisionHistory
from lslsuite.streams.inlet import Samples

LATENCY = 0.15


class Answering:
    """Answers each marker in `sent` that begins with `word`, once its window has passed. None is no answer."""

    def __init__(self, presenter, sent, classes, word, window_end, probabilities, needed=()):
        meta = {"decoder/window_end": str(window_end), "decoder/step": "0"}
        source = Description(
            "d", "Decisions", 0, len(classes), "float32", channels=(*map(Channel, classes),), meta=meta
        )
        self._done = 0

        def pull():
            rows, stamps = [], []
            for text, stamp in sent[self._done :]:
                if stamp + window_end + LATENCY > presenter.time:
                    break
                self._done += 1
                if text.startswith(word) and (row := probabilities(text)) is not None:
                    rows.append(row)
                    stamps.append(stamp + window_end)
            return Samples(np.array(rows), np.array(stamps), source) if rows else None

        self.history = DecisionHistory(source, pull, needed, 0, 0.1)
