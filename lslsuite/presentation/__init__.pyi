from .cursor import Cursor as Cursor
from .decisions import DecisionHistory as DecisionHistory, await_decisions as await_decisions
from .display import MOUSE_KEY as MOUSE_KEY
from .paradigm import chosen_seed as chosen_seed
from .photosensitivity import confirm_flashing as confirm_flashing
from .presenter import (
    CONTINUE_KEY as CONTINUE_KEY,
    Aborted as Aborted,
    Frames as Frames,
    Paused as Paused,
    Response as Response,
)
from .scene import (
    BACKGROUND as BACKGROUND,
    BLUE as BLUE,
    DIM as DIM,
    GREEN as GREEN,
    GREY as GREY,
    RED as RED,
    WHITE as WHITE,
)
from .translation import WAITING as WAITING, load_translator as load_translator
