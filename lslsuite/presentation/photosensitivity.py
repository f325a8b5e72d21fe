"""The warning before anything flashes."""

import math

from lslsuite.apps.context import Context
from lslsuite.contracts.description import EEG
from lslsuite.markers import event
from lslsuite.presentation.presenter import Presenter
from lslsuite.presentation.scene import RED, Shape

YES_KEY, NO_KEY = "y", "n"
WARNING = (
    "WARNING: FLASHING LIGHT\n\n"
    "Flashing light can cause a seizure in a person with photosensitive epilepsy, even if they have never had one. "
    "Do not go on if anyone in the room has epilepsy, has it in the family, or is unsure. P or Esc stops the light.\n\n"
    "Y: everyone has read this and agrees.\nN: do not flash."
)


def confirm_flashing(presenter: Presenter) -> bool:
    """Where a person may be watching, only the key itself agrees: no setting and no time-out does. Raises Aborted."""
    if presenter.unwatched():
        return True
    presenter.keys()  # A key that was pressed before the warning appeared is no answer.
    scene = (Shape("message", "text", RED, text=WARNING),)
    with presenter.presenting(False, "waiting for Y at the warning of flashing light"):
        answer = presenter.show(scene, math.inf, until=(YES_KEY, NO_KEY))
    presenter.flip((), [event("photosensitivity", confirmed=int(answer == YES_KEY))])
    return answer == YES_KEY


def only_simulated_eeg(context: Context) -> bool:
    """Whether there is EEG in reach, and all of it is simulated."""
    scan = context.directory.latest
    signals = [stream for stream in scan.described() if stream.kind == EEG] if scan else []
    return bool(signals) and all(stream.simulated for stream in signals)
