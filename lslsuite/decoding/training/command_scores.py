"""Counting the commands that `decode` would give on a recording: at rest, and in the trials."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lslsuite.core.arrays import Array
from lslsuite.decoding.model.file import Model
from lslsuite.decoding.online.command_rule import CommandRule, command_words
from lslsuite.decoding.online.commander import Commander
from lslsuite.decoding.online.decoder import Decoder
from lslsuite.decoding.online.replay import replay_commands
from lslsuite.decoding.training.cues import Cue
from lslsuite.files.recording import Eeg
from lslsuite.markers import IDLE_CLASSES

Spans = list[tuple[float, float]]

_SAME_BURST_SECONDS = 1.0


@dataclass
class CommandScores:
    """The chain runs over the whole signal, so that evidence carries into a rest as it does live.

    Where no class has a command, every class but those of rest counts as one.
    """

    model: Model
    rule: CommandRule
    _counts: Counter[str] = field(default_factory=Counter)

    def __post_init__(self) -> None:
        classes = self.model.classes
        self._words = command_words(classes, self.rule.commands)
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
                if not len(given):
                    counts["none"] += 1
                else:
                    counts["right" if np.mean(given == wanted) > 0.5 else "wrong"] += 1

    def at_rest(self) -> dict[str, Any] | None:
        """Over the windows that lie wholly in a rest. None where there are none.

        A command is repeated while its evidence lasts, so a burst begins with one that follows a second without any.
        """
        counts, rate = self._counts, self.model.rate
        if not counts["windows"]:
            return None
        minutes = counts["windows"] * max(1, round(self.rule.step * rate)) / rate / 60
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
        decoder = Decoder(self.model, self.rule.step)
        commander = Commander(decoder, self._words, self.rule)
        stamps, words, rejected = [], [], []
        for decision, word in replay_commands(decoder, commander, eeg.data, eeg.stamps):
            stamps.append(decision.stamp)
            words.append(word or "")
            rejected.append(bool(decision.rejected))
        return np.array(stamps), np.array(words, dtype=str), np.array(rejected, dtype=bool)
