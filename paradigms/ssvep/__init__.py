"""`lslsuite paradigm ssvep`: targets that flicker, each at its own frequency."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Literal

import pydantic

from lslsuite import (
    Context,
    Name,
    Outcome,
    Pairs,
    Presenter,
    Procedure,
    Scene,
    TrialLoop,
    TrialParadigm,
    UserError,
    listing,
    option,
    split_pairs,
)
from lslsuite.contracts import DECISIONS
from lslsuite.markers import ALPHA_BAND, CUE, DONE, REST, class_event, event, flicker_clash, frequency_of
from lslsuite.presentation import Frames
from paradigms.ssvep.targets import MOST_TARGETS, Feedback, Target, TargetBoard

CUED = (
    "Look at the middle of the {thing} that the arrow points to, until the screen goes dark.\n\n"
    "When there is a cross and no arrow, look at the cross and ignore the flicker.\n\n"
    "Keep your jaw and neck loose. Blink when the screen is dark."
)
FREE = "Look at the middle of a {thing} to choose it.\n\nLook at the cross, or anywhere else, to choose nothing."

LOWEST_HZ = 5.0
HIGHEST_SHARE = 0.45
"""Of the refresh rate. Nearer to half of it, the flicker's depth beats visibly."""
_COUNTED_SECONDS = 10.0
_TOLERATED_DROPS = 0.05
_DROPPING = "many frames are dropped, which weakens the response; close other programs, or use --fullscreen"


class Ssvep(TrialParadigm):
    """Show flickering targets: on cue, to calibrate, or for free use."""

    name: Name = option("ssvep", "name of the Markers stream")
    mode: Literal["cued", "free"] = option("cued", "cued trials, or steady flicker with no cues")
    targets: Pairs = option(
        "13=left,17=forward,21=right", "each frequency's label; a direction gets an arrow", metavar="HZ=LABEL,..."
    )
    each: int = option(8, "how many trials of each target", metavar="TRIALS", ge=1, le=1000)
    rest_trials: bool = option(True, "add as many trials of looking at no target")
    trial: float = option(5.0, "length of a trial: time to move the eyes, then 4 s", metavar="SECONDS", gt=0, le=60)
    seconds: float | None = option(None, "length of free use (default: until Esc)", gt=0)
    feedback: Name | None = option(None, "the Decisions stream to show as a bar under each target", metavar="NAME")
    size: float = option(0.24, "a target's side, as a share of the window's shorter one", ge=0.05, le=0.27)
    contrast: float = option(1.0, "depth of the flicker; less is gentler, and gives a weaker response", gt=0, le=1)
    gamma: float = option(2.2, "the screen's gamma, so that its light follows a sine", ge=1, le=4)
    leds: bool = option(False, "lights outside the PC flicker, so show only the cues")

    @pydantic.field_validator("targets")
    @classmethod
    def _distinct(cls, targets: str) -> str:
        frequencies = [frequency_of(text) or 0.0 for text in split_pairs(targets)]
        if not 2 <= len(frequencies) <= MOST_TARGETS:
            raise ValueError(f"give 2 to {MOST_TARGETS} targets, as in 13=left,17=right")
        if min(frequencies) < LOWEST_HZ:
            raise ValueError(f"give each target as a frequency of {LOWEST_HZ:g} Hz or more and a label, as in 13=left")
        if clash := flicker_clash(frequencies):
            raise ValueError(f"{clash}, so the decoder could not tell them apart; choose another frequency")
        return targets

    @property
    def trials(self) -> int:
        return self.each * (len(split_pairs(self.targets)) + self.rest_trials)

    def expected_seconds(self) -> float | None:
        return self.seconds_for(self.trials, self.trial) if self.mode == "cued" else self.seconds

    def procedure(self, context: Context) -> Procedure:
        targets = [Target(round(float(text), 3), label) for text, label in split_pairs(self.targets).items()]
        if masked := [target.name for target in targets if ALPHA_BAND[0] <= target.hz <= ALPHA_BAND[1]]:
            context.status.notice(f"warning: the person's own alpha rhythm may hide {listing(masked)} Hz")
        feedback = None
        if self.feedback:
            inlet = context.inlet(DECISIONS, self.feedback, self.wait)
            feedback = Feedback(targets, inlet.source, inlet.pull)
        flicker = Flicker(self, targets, feedback, context.status.fault)
        return CuedTrials(self, flicker) if self.mode == "cued" else FreeUse(self, flicker)


class Flicker:
    """What both modes show. Each frame's luminance comes from the time at which it is due, not from a count.

    So any frequency works on any screen, and a dropped frame leaves the phase of all later ones as it was.
    """

    def __init__(
        self,
        settings: Ssvep,
        targets: list[Target],
        feedback: Feedback | None,
        fault: Callable[[str, str | None], None],
    ) -> None:
        self.targets, self.feedback = targets, feedback
        self.thing = "light" if settings.leds else "square"
        self._settings, self._fault = settings, fault

    def prepare(self, presenter: Presenter) -> None:
        """Raises a UserError where the screen is too slow."""
        self._presenter, settings, aspect = presenter, self._settings, 1.0
        if presenter.window is not None:
            aspect = float(presenter.window.size[0] / presenter.window.size[1])
        self._drawn = presenter.window is not None and not settings.leds
        if self._drawn:
            self._check_screen()
        contrast = 0.0 if settings.leds else settings.contrast
        self._board = TargetBoard(self.targets, aspect, settings.size, contrast, settings.gamma)
        for cued in (None, *self.targets):
            presenter.prepare(self._board.scene(0, cued))
        if self.feedback:
            presenter.each_frame.append(self.feedback.update)

    def start_marker(self, **fields: object) -> str:
        settings = self._settings
        targets = ",".join(f"{target.name}:{target.label}" for target in self.targets)
        light = {"leds": 1} if settings.leds else {"contrast": settings.contrast, "gamma": settings.gamma}
        return event("start", paradigm="ssvep", mode=settings.mode, targets=targets, **light, **fields)

    def begin(self, cued: Target | None, markers: list[str]) -> None:
        """The first frame, at which every target has the phase 0."""
        self._presenter.flip(self._scene(0, cued), markers, lit=True)
        self._began = self._presenter.time

    def go_on(self, cued: Target | None, seconds: float, markers: list[str]) -> None:
        presenter = self._presenter

        def next_frame() -> Scene:
            return self._scene(presenter.time + presenter.display.period - self._began, cued)

        presenter.show(next_frame, seconds, markers, lit=True)
        frames = presenter.frames
        dropping = self._drawn and frames.dropped > _TOLERATED_DROPS * frames.shown
        self._fault("frames", _DROPPING if dropping else None)

    def _scene(self, time: float, cued: Target | None) -> Scene:
        scene = self._board.scene(time, cued)
        if self.feedback:
            scene += self._board.bars(self.feedback.probabilities(self._presenter.time))
        return scene

    def _check_screen(self) -> None:
        display = self._presenter.display
        highest = HIGHEST_SHARE / display.period
        if fast := [target.name for target in self.targets if target.hz > round(highest, 1)]:
            raise UserError(
                f"a screen at {1 / display.period:.0f} Hz cannot show {listing(fast)} Hz; "
                f"give --targets up to {highest:.1f} Hz, or use a faster screen or --leds"
            )
        if not display.synchronised:
            self._fault("refresh", "the window does not wait for the screen's refresh, so the flicker will be uneven")


class CuedTrials(TrialLoop[Target | None]):
    """A trial without a target is one of rest. The targets flicker then too, as they do in free use."""

    flashes = True

    def __init__(self, settings: Ssvep, flicker: Flicker) -> None:
        self.instructions = CUED.format(thing=flicker.thing)
        super().__init__(settings)
        self.settings, self.flicker = settings, flicker
        self.hits = 0

    def prepare(self) -> None:
        self.flicker.prepare(self.presenter)

    def plan(self) -> Iterator[Target | None]:
        """Blocks that hold each class once, so that any stretch of the run is balanced."""
        block: list[Target | None] = [*self.flicker.targets]
        if self.settings.rest_trials:
            block.append(None)
        for _ in range(self.settings.each):
            yield from self.dice.sample(block, len(block))

    def trial(self, target: Target | None) -> Outcome | None:
        flicker, label = self.flicker, target.name if target else REST
        flicker.begin(target, [class_event(CUE, label, trial=self.number)])
        flicker.go_on(target, self.settings.trial - self.presenter.display.period, [])
        if not flicker.feedback:
            return None
        decoded = flicker.feedback.choice(self.presenter.time)
        self.hits += decoded == label
        return Outcome([event(DONE, trial=self.number, decoded=decoded or "", hit=int(decoded == label))])

    def progress(self) -> tuple[int, int]:
        return self.done, self.settings.trials

    def opening_markers(self) -> list[str]:
        return [self.flicker.start_marker(seed=self.seed)]

    def result(self) -> Mapping[str, object]:
        return {**super().result(), "hits": self.hits} if self.flicker.feedback else super().result()


class FreeUse(Procedure):
    """The frames are counted every few seconds. Esc is its ordinary end."""

    flashes = True

    def __init__(self, settings: Ssvep, flicker: Flicker) -> None:
        self.instructions = settings.instructions or FREE.format(thing=flicker.thing)
        self.flicker = flicker
        self.dropped_frames = 0
        self._seconds = settings.seconds or math.inf

    def prepare(self) -> None:
        self.flicker.prepare(self.presenter)

    def play(self) -> None:
        self.complete, self.presenter.frames = True, Frames()
        self.flicker.begin(None, [self.flicker.start_marker()])
        left, markers = self._seconds, list[str]()
        while left > 0:
            self.flicker.go_on(None, min(left, _COUNTED_SECONDS), markers)
            left, markers = left - _COUNTED_SECONDS, [self._count_frames()]
        self.presenter.flip((), [*markers, "end"])

    def abort_markers(self) -> list[str]:
        return [self._count_frames(), "end"] if self.complete else ["abort"]

    def result(self) -> Mapping[str, object]:
        return {"dropped_frames": self.dropped_frames}

    def _count_frames(self) -> str:
        marker = self.presenter.frames_marker()
        self.dropped_frames += self.presenter.frames.dropped
        self.presenter.frames = Frames()
        return marker
