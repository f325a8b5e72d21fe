"""A decoder on simulated time, for the paradigms that read Decisions."""

import numpy as np

from lslsuite.description import Channel, Description
from lslsuite.streams.inlet import Samples
from paradigms.verdicts import Verdicts

LATENCY = 0.15


class Answering:
    """Answers each marker in `sent` that begins with `word`, once its window has passed. None is no answer."""

    def __init__(self, presenter, sent, classes, word, window_end, probabilities, needed=()):
        meta = {"decoder/window_end": str(window_end), "decoder/step": "0"}
        source = Description(
            "d", "Decisions", 0, len(classes), "float32", channels=(*map(Channel, classes),), meta=meta
        )
        self.verdicts, self._done = Verdicts(source, needed, 0, 0.1), 0

        def answer():
            for text, stamp in sent[self._done :]:
                if stamp + window_end + LATENCY > presenter.time:
                    return
                self._done += 1
                if text.startswith(word) and (row := probabilities(text)) is not None:
                    self.verdicts.take(Samples(np.array([row]), np.array([stamp + window_end]), source))

        presenter.each_frame.append(answer)
