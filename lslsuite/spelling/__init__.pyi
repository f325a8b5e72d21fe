from .attending import Attempt as Attempt, AttendingParadigm as AttendingParadigm, AttendingSpeller as AttendingSpeller
from .belief import Belief as Belief
from .flashing import ROUND as ROUND, Flasher as Flasher
from .flicker import Flicker as Flicker
from .keyboard import (
    FACE as FACE,
    heading as heading,
    key_label as key_label,
    key_shapes as key_shapes,
    keyboard_scene as keyboard_scene,
)
from .language import capitals as capitals
from .layouts import FASTER as FASTER, FINISH as FINISH, PAUSE as PAUSE, SIGNS as SIGNS, SLOWER as SLOWER
from .log import (
    PICK as PICK,
    SCAN as SCAN,
    WANTED_KEY as WANTED_KEY,
    SpellingLog as SpellingLog,
    join_keys as join_keys,
    split_keys as split_keys,
)
from .paradigm import SpellingParadigm as SpellingParadigm
from .stopping import StoppingRule as StoppingRule
from .task import SpellingTask as SpellingTask
from .typist import wanted_key as wanted_key
from .wording import (
    FLASHING_WORDS as FLASHING_WORDS,
    FLICKER_WORDS as FLICKER_WORDS,
    SCANNING_WORDS as SCANNING_WORDS,
    SPELLER_WORDS as SPELLER_WORDS,
)
