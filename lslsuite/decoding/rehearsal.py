"""Counting the commands that `decode` would give on a recording: at rest, and in the trials."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lslsuite.arrays import Array
from lslsuite.cues import IDLE_CLASSES
from lslsuite.decoding import evidence
from lslsuite.decoding.commander import Commander
from lslsuite.decoding.cueing import Cue
from lslsuite.decoding.decoder import Decoder
from lslsuite.decoding.evidence import Evidence, command_words
from lslsuite.decoding.model import Model
from lslsuite.files.recording import Eeg

Spans = list[tuple[float, float]]

_SAME_BURST_SECONDS = 1.0
_PIECE = 4096


@dataclass
class Rehearsal:
    """With the defaults of `decode`, over the whole signal, so that evidence carries into a rest as it does live.

    Where no class has a command, every class but those of rest counts as one.
    """

    model: Model
    commands: str | None
    intent: float
    _counts: Counter[str] = field(default_factory=Counter)

    def __post_init__(self) -> None:
        classes = self.model.classes
        self._words = command_words(classes, self.commands)
        if not any(self._words):
            self._words = [None if label in IDLE_CLASSES else label for label in classes]

    def add(self, eeg: Eeg, rests: Spans, cues: list[Cue]) -> None:
        stamps, words, rejected = self._play(eeg)
        (begin, finish), counts = self.model.window, self._counts
        moving = (words != "") & (words != "stop")
        resting = np.zeros(len(stamps), dtype=bool)
        for start, end in rests:
            resting |= (stamps >= start + finish - begin) & (stamps < end)
        false = stamps[resting & moving]
        bursts = np.diff(false, prepend=-np.inf) > _SAME_BURST_SECONDS
        counts.update(windows=int(resting.sum()), rejected=int(rejected[resting].sum()))
        counts.update(false=len(false), bursts=int(bursts.sum()))
        for cue in cues:
            if wanted := self._words[self.model.classes.index(cue.label)]:
                given = words[(words != "") & (np.abs(stamps - cue.time - finish) <= (finish - begin) / 3)]
                counts["none" if not len(given) else "right" if np.mean(given == wanted) > 0.5 else "wrong"] += 1

    def at_rest(self) -> dict[str, Any] | None:
        """Over the windows that lie wholly in a rest. None where there are none.

        A command is repeated while its evidence lasts, so a burst begins with one that follows a second without any.
        """
        counts, rate = self._counts, self.model.rate
        if not counts["windows"]:
            return None
        minutes = counts["windows"] * max(1, round(evidence.STEP * rate)) / rate / 60
        return {
            "seconds": round(60 * minutes, 1),
            "rejected_share": counts["rejected"] / counts["windows"],
            "false_commands": counts["false"],
            "false_commands_per_minute": counts["false"] / minutes,
            "bursts_per_minute": counts["bursts"] / minutes,
        }

    def in_trials(self) -> dict[str, int]:
        """Each trial by most of the commands within a third of a window of its window's end."""
        return {outcome: self._counts[outcome] for outcome in ("right", "wrong", "none")}

    def _play(self, eeg: Eeg) -> tuple[Array, Array, Array]:
        """Each decision's stamp, its command or "", and whether it was rejected."""
        weigh = Evidence(evidence.STEP, evidence.MEMORY, evidence.THRESHOLD, evidence.REPEAT, self.model.margin)
        decoder, commander = Decoder(self.model, evidence.STEP), Commander(self.model, self._words, weigh, self.intent)
        stamps, words, rejected = [], [], []
        for start in range(0, len(eeg.stamps), _PIECE):
            piece = eeg.data[start : start + _PIECE], eeg.stamps[start : start + _PIECE]
            commander.extend(*piece)
            for decision in decoder.process(*piece):
                stamps.append(decision.stamp)
                words.append(commander.process(decision) or "")
                rejected.append(bool(decision.rejected))
        return np.array(stamps), np.array(words, dtype=str), np.array(rejected, dtype=bool)
