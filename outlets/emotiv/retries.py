"""How soon to try again, and how many of the licence's sessions that may cost."""

from lslsuite import UserError

STEADY_SECONDS = 30.0
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.5, 15.0


class Retries:
    """Each try that brings no EEG doubles the pause. At most ``cap`` sessions in a row may fail to stream steadily."""

    def __init__(self, cap: int) -> None:
        self._cap = cap
        self._unsteady = 0
        self._pause = _FIRST_PAUSE_SECONDS
        self._problem = ""

    def spend(self) -> None:
        """Call before asking for a session, since one whose answer never comes may be used up all the same."""
        if self._unsteady >= self._cap:
            raise UserError(
                f"stopping to spare the licence: --sessions allows {self._cap} in a row that give less than "
                f"{STEADY_SECONDS:g} s of EEG. The last problem was: {self._problem}"
            )
        self._unsteady += 1

    def refund(self) -> None:
        """Cortex has refused the session, which costs nothing."""
        self._unsteady -= 1

    def streamed(self, seconds: float) -> None:
        """A try has brought this much EEG."""
        if seconds > 0:
            self._pause = _FIRST_PAUSE_SECONDS
        if seconds >= STEADY_SECONDS:
            self._unsteady = 0

    def failed(self, problem: str) -> float:
        """Returns how long to pause."""
        pause, self._problem = self._pause, problem
        self._pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
        return pause
