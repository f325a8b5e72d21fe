"""The markers and the clicks that pace a decoder, or turn it on and off. It takes only their times."""

import math

from lslsuite.apps.context import Context
from lslsuite.contracts.commands import MAX_AGE
from lslsuite.contracts.description import COMMANDS, MARKERS
from lslsuite.core.errors import UserError
from lslsuite.decoding.model.file import Model
from lslsuite.decoding.online.permission import Permission
from lslsuite.decoding.training.cues import CueReader
from lslsuite.files.recording import Recording
from lslsuite.markers import GO, cancels_trial, marker_text, parse_event


class Signals:
    """From the switch of this name, or else from the Markers stream."""

    def __init__(self, model: Model, switch: str | None, markers: str | None) -> None:
        self._switch, self._markers = switch, markers
        self._readers = CueReader(model.events), CueReader({})

    def connect(self, context: Context, wait: float) -> None:
        self._context = context
        if self._switch:
            self._inlet = context.inlet(COMMANDS, self._switch, wait)
            if (source := self._inlet.source) and source.meta.get("switch/mode", "click") != "click":
                raise UserError(f"the switch '{self._switch}' never clicks; start it with --mode click")
        else:
            # No limit: the paradigm opens its markers only once it has found our streams.
            context.status.notice("waiting for the markers of the paradigm that sets the pace")
            self._inlet = context.inlet(MARKERS, self._markers, math.inf)

    def pull(self, permission: Permission) -> None:
        """Without its source nobody could turn the commands off, so they are off."""
        now = self._context.clock()
        if samples := self._inlet.pull():
            for stamp, value in zip(samples.stamps.tolist(), samples.values[:, 0], strict=True):
                if abs(now - stamp) <= 2 * MAX_AGE:
                    self._take(stamp, marker_text(value), permission)
        if not self._inlet.answers:
            permission.withdraw(-math.inf)

    def read(self, recording: Recording, permission: Permission) -> None:
        if self._switch:
            streams = recording.select(COMMANDS, self._switch)
            found = [
                pair for s in streams for pair in zip(s.stamps.tolist(), map(marker_text, s.values[:, 0]), strict=True)
            ]
        else:
            found = [(event.time, event.text) for event in recording.events(self._markers)]
        if not sum(self._take(stamp, text, permission) for stamp, text in found):
            raise UserError(f"{recording.path} has no {'click' if self._switch else 'cue or tone'} to go by")

    def _take(self, stamp: float, text: str, permission: Permission) -> bool:
        """Returns whether it was a signal."""
        if self._switch:
            is_signal = text == "click"
        else:
            is_signal = parse_event(text)[0] == GO or any(reader.label(text) for reader in self._readers)
        if is_signal:
            permission.signal(stamp)
        elif cancels_trial(text):
            permission.withdraw(stamp)
        return is_signal
