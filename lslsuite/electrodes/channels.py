"""The electrodes among a stream's channels, and finding those that a user or a model names."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from lslsuite.contracts.description import Channel, Description
from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError, listing
from lslsuite.electrodes.columns import by_header, is_labelled
from lslsuite.electrodes.labels import canonical as canonical, numbered as numbered
from lslsuite.electrodes.units import is_unit, looks_like_volts as looks_like_volts, microvolts_per


def channels_of(stream: Description) -> tuple[Channel, ...]:
    """One for each column, even where the stream describes none."""
    return stream.channels or (Channel(),) * stream.channel_count


@dataclass(frozen=True)
class Electrodes:
    """The electrodes among a stream's channels: their labels, columns and microvolts per unit."""

    labels: tuple[str, ...]
    columns: tuple[int, ...]
    scales: tuple[float, ...]
    labelled: bool
    unit_known: bool
    others: "Electrodes | None" = field(default=None, compare=False, repr=False)
    """The remaining channels, which are used only where they are named."""

    @classmethod
    def of(cls, stream: Description) -> "Electrodes":
        channels = channels_of(stream)
        found = by_header(channels)
        roles = stream.roles or [column.role for column in found]
        factors = stream.factors or (1.0,) * len(channels)

        def among(columns: list[int]) -> Electrodes:
            return cls(
                labels=tuple(found[column].label for column in columns),
                columns=tuple(columns),
                scales=tuple(factors[column] * (microvolts_per(channels[column].unit) or 1.0) for column in columns),
                labelled=is_labelled(channels),
                unit_known=any(is_unit(channels[column].unit) for column in columns),
            )

        electrodes = among([column for column, role in enumerate(roles) if role == "electrode"])
        others = [column for column, role in enumerate(roles) if role != "electrode"]
        return replace(electrodes, others=among(others)) if others else electrodes

    def pick(self, wanted: Sequence[str], source: str) -> "Electrodes":
        """The wanted channels in the wanted order, whatever they were taken for."""
        others = self.others or replace(self, labels=(), columns=(), scales=())
        chosen = find_channels(self.labels, wanted, source, others.labels)
        columns, scales = self.columns + others.columns, self.scales + others.scales
        return Electrodes(
            labels=tuple(wanted),
            columns=tuple(columns[i] for i in chosen),
            scales=tuple(scales[i] for i in chosen),
            labelled=self.labelled,
            unit_known=self.unit_known,
        )

    def microvolts(self, values: Array) -> Floats:
        """The electrodes' columns of ``values``, shape (samples, channels), in microvolts."""
        result: Floats = values.take(self.columns, axis=1) * np.array(self.scales)
        return result


def find_channels(labels: Sequence[str], wanted: Sequence[str], source: str, others: Sequence[str] = ()) -> list[int]:
    """Where each wanted label stands in ``labels``, then ``others``. As many unlabelled ones match by position."""
    if tuple(labels) == numbered(len(wanted)) and not set(wanted) & set(labels):
        return list(range(len(wanted)))
    have = [label.casefold() for label in (*labels, *others)]
    keys = [canonical(label).casefold() for label in wanted]
    if missing := [label for label, key in zip(wanted, keys, strict=True) if key not in have]:
        raise UserError(
            f"{source} lacks the channel{'s' if len(missing) > 1 else ''} {listing(missing, 12)}; it has "
            f"{listing(labels, 12) or 'no electrodes'}. Use the same cap, or train with --channels that both have"
        )
    if twice := [label for label, key in zip(wanted, keys, strict=True) if have.count(key) > 1]:
        raise UserError(f"{source} has several channels labelled {twice[0]}; leave it out with --channels")
    return [have.index(key) for key in keys]
