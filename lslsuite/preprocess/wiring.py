"""Which of a source's channels go where."""

from dataclasses import dataclass

import numpy as np

from lslsuite.contracts.description import Description
from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError, suggest
from lslsuite.core.settings import split_words
from lslsuite.dsp.derivations import Derivation, average, derive, laplacian, rereference
from lslsuite.electrodes.channels import Electrodes, canonical, numbered
from lslsuite.preprocess.options import Steps


@dataclass(frozen=True)
class Wiring:
    electrodes: Electrodes
    """Those in use: neither excluded nor a reference of the canceller."""
    outputs: Derivation
    """From those electrodes."""
    noise: Derivation | None
    """The canceller's references, from all of the source's channels."""

    @classmethod
    def of(cls, steps: Steps, source: Description) -> "Wiring":
        found, called = Electrodes.of(source), f"the stream {source}"
        left_out = set()
        known = {label.casefold(): label for label in found.labels}
        for word in split_words(steps.exclude or ""):
            if (key := canonical(word).casefold()) not in known:
                raise UserError(f"--exclude: {called} has no electrode {word}; {suggest(word, found.labels)}")
            left_out.add(known[key])
        noise = None
        if steps.cancel:
            every = _all_labels(source, found)
            noise = derive(every, split_words(steps.cancel), called)
            left_out |= {every[column] for column in np.flatnonzero(noise.weights.any(axis=0))} & set(found.labels)
        if left_out:
            called += f", without {', '.join(sorted(left_out))},"
        electrodes = _without(found, left_out)
        if not electrodes.labels:
            raise UserError(f"{called} has no electrode to process; name another stream, or leave fewer out")
        if steps.match_gains and len(electrodes.labels) < 2:
            raise UserError(f"--match-gains compares electrodes, but {called} has only one; leave it out")
        outputs = _reference(steps.reference, electrodes.labels, called)
        if steps.channels:
            outputs = outputs.then(derive(outputs.labels, split_words(steps.channels), called))
        return cls(electrodes, outputs, noise)

    def inputs(self, values: Array) -> Floats:
        """The electrodes in microvolts, and after them the canceller's references."""
        electrodes = self.electrodes.microvolts(values)
        return np.hstack([electrodes, self.noise.process(values)]) if self.noise else electrodes


def _all_labels(source: Description, electrodes: Electrodes) -> list[str]:
    labels = list(numbered(source.channel_count))
    if electrodes.labelled:
        labels = [canonical(channel.label) or number for channel, number in zip(source.channels, labels, strict=True)]
    return labels


def _without(electrodes: Electrodes, left_out: set[str]) -> Electrodes:
    kept = [index for index, label in enumerate(electrodes.labels) if label not in left_out]
    return Electrodes(
        labels=tuple(electrodes.labels[index] for index in kept),
        columns=tuple(electrodes.columns[index] for index in kept),
        scales=tuple(electrodes.scales[index] for index in kept),
        labelled=electrodes.labelled,
        unit_known=electrodes.unit_known,
    )


def _reference(reference: str | None, labels: tuple[str, ...], source: str) -> Derivation:
    if reference is None:
        return Derivation(labels, np.eye(len(labels)))
    if scheme := {"average": average, "laplacian": laplacian}.get(reference.strip().casefold()):
        return scheme(labels, source)
    try:
        return rereference(labels, split_words(reference), source)
    except UserError as error:
        raise UserError(f"--reference takes average, laplacian or electrodes: {error}") from error
