"""Counting the commands that `decode` would give on a recording: at rest, and in the trials."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lslsuite.core.arrays import Array
from lslsuite.decoding.model.file import Model
from lslsuite.decoding.online.activations import count_activations, trial_outcome
from lslsuite.decoding.online.command_rule import CommandRule, command_words
from lslsuite.decoding.online.commander import Commander
from lslsuite.decoding.online.decoder import Decoder
from lslsuite.decoding.online.replay import replay_commands
from lslsuite.decoding.training.cues import Cue
from lslsuite.decoding.training.rest import Span
from lslsuite.files.recording import Eeg
from lslsuite.markers import IDLE_CLASSES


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

    def add(self, eeg: Eeg, rests: list[Span], cues: list[Cue]) -> None:
        stamps, words, rejected = self._play(eeg)
        (begin, finish), counts = self.model.window, self._counts
        moving = (words != "") & (words != "stop")
        resting = np.zeros(len(stamps), dtype=bool)
        for start, end in rests:
            resting |= (stamps >= start + finish - begin) & (stamps < end)
        false = stamps[resting & moving]
        counts.update(windows=int(resting.sum()), rejected=int(rejected[resting].sum()))
        counts.update(false=len(false), activations=count_activations(false))
        given = words != ""
        for cue in cues:
            if wanted := self._words[self.model.classes.index(cue.label)]:
                counts[trial_outcome(stamps[given] - cue.time, words[given] == wanted, self.model.window)] += 1

    def at_rest(self) -> dict[str, Any] | None:
        """Over the windows that lie wholly in a rest. None where there are none."""
        counts, rate = self._counts, self.model.rate
        if not counts["windows"]:
            return None
        minutes = counts["windows"] * max(1, round(self.rule.step * rate)) / rate / 60
        return {
            "seconds": round(60 * minutes, 1),
            "rejected_share": counts["rejected"] / counts["windows"],
            "false_activations": counts["activations"],
            "false_activations_per_minute": counts["activations"] / minutes,
            "false_commands": counts["false"],
            "false_commands_per_minute": counts["false"] / minutes,
            "bursts_per_minute": counts["activations"] / minutes,
        }

    def in_trials(self) -> dict[str, int]:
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
