"""A spelling run as its markers tell it. The paradigm, the report and the simulated participant read the same.

spelling method=scan mode=copy choices=36              a run begins; the mode may be free
target key=H                                           a key to copy is shown
offer keys=A,B,... word1=THE ...                       in free spelling, the page and its suggestions are shown
scan stage=row keys=A,B,C,D,E,F                        something lights up; other stages are key, back and confirm
pick stage=row                                         a click took a row, the way back, or a confirm light
flash keys=A,B,C,D,E,F class=target                    a P300 flash; the class comes only in copy spelling
flash codes=A,B,... class=code7                        a c-VEP trial: the keys that carry code1, code2 and so on
select key=H target=H seconds=9.5 erased=0 added=H     a key was taken, and the end of the text changed so
speed step=1.8, pause, resume, end, abort
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from lslsuite.markers import parse_event
from lslsuite.spelling.itr import bits_per_minute
from lslsuite.spelling.layouts import WORDS

SPELLING = "spelling"
"""``spelling method=scan mode=copy|free choices=36 ...`` opens a run."""
WANTED_KEY = "target"
"""``target key=H``: the key to copy next is shown."""
OFFER = "offer"
"""``offer keys=A,B,... word1=THE ...``: in free spelling, the page and the suggestions for the next selection."""
SELECT = "select"
"""``select key=H target=H seconds=9.5 erased=0 added=H``: a key was taken, and the end of the text changed so."""
SCAN = "scan"
"""``scan stage=row|key|back|confirm keys=A,B,...``: in a scanning speller, what a click would take from now on."""
PICK = "pick"
"""``pick stage=row|back|confirm``: a click took something that is not yet a key."""


def join_keys(keys: Iterable[str]) -> str:
    """Keys as the value of a marker's field."""
    return ",".join("comma" if key == "," else key for key in keys)


def split_keys(text: str) -> tuple[str, ...]:
    return tuple("," if key == "comma" else key for key in text.split(",") if key)


@dataclass(frozen=True)
class Selection:
    key: str
    target: str | None
    seconds: float


@dataclass
class SpellingLog:
    facts: Mapping[str, str] = field(default_factory=dict)
    """The fields of the opening marker."""
    text: str = ""
    selections: list[Selection] = field(default_factory=list)
    target: str | None = None
    """The key that is asked for now."""
    keys: tuple[str, ...] = ()
    words: dict[str, str] = field(default_factory=dict)

    def take(self, marker: str) -> None:
        """Other markers, and other programs' markers of the same word, change nothing."""
        word, fields = parse_event(marker)
        if word == SPELLING and "mode" in fields:
            self.facts, self.text, self.selections, self.target, self.keys = fields, "", [], None, ()
        elif word == WANTED_KEY and "key" in fields:
            self.target = fields["key"]
        elif word == OFFER and "keys" in fields:
            self.keys, self.words = split_keys(fields["keys"]), {key: fields[key] for key in WORDS if key in fields}
        elif word == SELECT and "key" in fields:
            self.selections.append(Selection(fields["key"], fields.get("target"), _number(fields, "seconds")))
            self.text = self.text[: len(self.text) - int(_number(fields, "erased"))] + fields.get("added", "")
            self.target, self.keys = None, ()

    def scores(self) -> dict[str, Any]:
        """Copy spelling is scored by selection. Free spelling has no right answer, so only its speed is."""
        count, seconds = len(self.selections), sum(selection.seconds for selection in self.selections)
        scores: dict[str, Any] = {"text": self.text, "selections": count}
        if not seconds:
            return scores
        scores["seconds_per_selection"] = round(seconds / count, 2)
        if self.facts.get("mode") != "copy":
            return scores | {"characters_per_minute": round(60 * len(self.text) / seconds, 2)}
        accuracy = sum(selection.key == selection.target for selection in self.selections) / count
        choices, each = max(1, int(_number(self.facts, "choices"))), seconds / count
        scores |= {
            "accuracy": round(accuracy, 4),
            "bits_per_minute": round(bits_per_minute(choices, accuracy, each), 2),
        }
        if settle := _number(self.facts, "settle"):
            scores["bits_per_minute_with_settling"] = round(bits_per_minute(choices, accuracy, each + settle), 2)
        return scores


def read_logs(markers: Iterable[str]) -> list[SpellingLog]:
    """Every run among the markers of a recording."""
    logs: list[SpellingLog] = []
    for marker in markers:
        word, fields = parse_event(marker)
        if word == SPELLING and "mode" in fields:
            logs.append(SpellingLog())
        if logs:
            logs[-1].take(marker)
    return logs


def _number(fields: Mapping[str, str], key: str) -> float:
    try:
        value = float(fields.get(key, 0))
    except ValueError:
        return 0.0
    return value if 0 <= value < math.inf else 0.0
