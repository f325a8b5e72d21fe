"""The frame of every run: instructions, the paradigm's own part, and an abort at any moment."""

from collections.abc import Callable, Collection, Mapping

from lslsuite.presentation.photosensitivity import confirm_flashing
from lslsuite.presentation.presenter import Aborted, Presenter


class Procedure:
    """What a paradigm shows in one run, and what it keeps count of. A subclass has ``play``."""

    instructions = ""
    """The first screen."""
    response_keys: Collection[str] = ()
    """The keys with which the person answers, by PsychoPy's names."""
    flashes = False
    """Whether a person must first confirm the photosensitivity warning. A refusal aborts the run."""
    moves_from_the_start = True
    """Whether actuators may move throughout ``play``. If not, it says when with ``presenter.presenting``."""
    width = 0.0
    """How wide its scenes are, in screen heights. In a narrower window they shrink to fit."""
    complete = False
    """Set it once nothing is left undone. An abort before that ends the session."""
    presenter: Presenter
    """It is there from ``prepare`` on."""

    def prepare(self) -> None:
        """Called before the instructions, to build stimuli and to add to ``presenter.each_frame``."""

    def play(self) -> None:
        raise NotImplementedError(f"{type(self).__name__} needs a play method")

    def result(self) -> Mapping[str, object]:
        """What ``--json`` prints beside ``completed``, also after an abort."""
        return {}

    def abort_markers(self) -> list[str]:
        return ["abort"]

    def perform(self, presenter: Presenter, introduce: Callable[[str], None]) -> dict[str, object]:
        """The whole run. ``introduce`` shows the instructions until it is to begin."""
        self.presenter = presenter
        presenter.fit(self.width)
        self.prepare()
        try:
            introduce(self.instructions)
            if self.flashes and not confirm_flashing(presenter):
                raise Aborted
            presenter.response_keys = self.response_keys
            with presenter.presenting(self.moves_from_the_start):
                self.play()
            self.complete = True
        except Aborted:
            presenter.flip((), self.abort_markers())
        return {"completed": self.complete, **self.result()}
