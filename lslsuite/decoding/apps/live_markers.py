"""The markers of a live app, from a stream of their own or from trigger channels of the EEG."""

import math

from lslsuite.apps.context import Context
from lslsuite.contracts.description import MARKERS, Description, Selector
from lslsuite.electrodes.channels import canonical, channels_of
from lslsuite.electrodes.columns import by_header
from lslsuite.markers.lines import MarkerReader
from lslsuite.markers.repeats import Repeats
from lslsuite.streams.inlet import Inlet, Samples


class LiveMarkers:
    """``name`` is a Markers stream, a channel of the EEG, or the EEG itself for all its trigger channels.

    Without one, trigger channels serve while there is no Markers stream. A marker on every frame counts once.
    """

    def __init__(self, context: Context, eeg: Description | None, name: str | None) -> None:
        self._name = name
        self._readers: dict[bool, tuple[Description, MarkerReader]] = {}
        self._repeats = Repeats()
        self._inlet: Inlet | None = None
        if eeg is None or not self._triggers(eeg):
            # No limit: the paradigm opens its markers only once it has found our decisions.
            context.status.notice(f"waiting for the markers of a paradigm, to decode {eeg}")
            self._inlet = context.inlet(MARKERS, name, math.inf)
        elif name is None:
            context.status.notice(f"taking markers from the trigger channel of {eeg}, while no stream has any")
            self._inlet = Inlet(Selector(kind=MARKERS), context.directory, context.status)
            context.status.inputs.append(self._inlet)

    def take(self, eeg: Samples | None) -> list[tuple[float, str]]:
        """The new markers with their stamps, given the EEG that has just arrived."""
        has_stream = self._inlet is not None and self._inlet.source is not None
        samples = self._inlet.pull() if self._inlet and has_stream else eeg
        if samples is None:
            return []
        source = samples.source
        if has_stream not in self._readers or self._readers[has_stream][0] is not source:
            self._readers[has_stream] = source, MarkerReader(source, None if has_stream else self._triggers(source))
        markers = self._readers[has_stream][1].process(samples.values, samples.stamps)
        return [(time, text) for time, text, _ in markers if not self._repeats.is_repeat(time, text)]

    def close(self) -> None:
        if self._inlet:
            self._inlet.close()

    def _triggers(self, eeg: Description) -> list[int]:
        columns = by_header(channels_of(eeg))
        if self._name is None or eeg.is_called(self._name):
            return [index for index, column in enumerate(columns) if column.role == "marker"]
        wanted = canonical(self._name).casefold()
        return [index for index, column in enumerate(columns) if column.label.casefold() == wanted]
