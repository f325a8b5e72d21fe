"""Channels that are weighted sums of electrodes: bipolar pairs, a common reference, the surface Laplacian."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError, listing
from lslsuite.electrodes import montage
from lslsuite.electrodes.channels import canonical

NEIGHBOURS = 4


@dataclass(frozen=True)
class Derivation:
    """``output = input @ weights.T``. It has no state, so gaps and chunks do not matter to it."""

    labels: tuple[str, ...]
    weights: Floats
    """Shape (outputs, inputs)."""

    def process(self, data: Array) -> Floats:
        """Shape (samples, inputs) to (samples, outputs). A value that is not finite spoils only its own outputs."""
        values = np.asarray(data, dtype=np.float64)
        missing = ~np.isfinite(values)
        result: Floats = np.where(missing, 0.0, values) @ self.weights.T
        if missing.any():
            result[missing @ (self.weights != 0).T] = np.nan
        return result

    def then(self, other: "Derivation") -> "Derivation":
        """One derivation that does the work of both."""
        return Derivation(other.labels, other.weights @ self.weights)


def derive(labels: Sequence[str], wanted: Sequence[str], source: str) -> Derivation:
    """The wanted channels, each an electrode (``Cz``) or a difference (``O1-O2``), from those in ``labels``.

    A pair that the source already has as one channel, either way round, is taken as it is. ``source`` names it
    in the UserError for a channel that is not there.
    """
    if not wanted:
        raise UserError("no channel is named; give one such as Cz, or a pair such as O1-O2")
    names, rows = zip(*(_channel(labels, word, source) for word in wanted), strict=True)
    if twice := [name for name in names if names.count(name) > 1]:
        raise UserError(f"the channel {twice[0]} is named twice; name it once")
    return Derivation(names, np.array(rows))


def rereference(labels: Sequence[str], reference: Sequence[str], source: str) -> Derivation:
    """Each electrode minus the mean of the ``reference`` electrodes. A single one would be flat, and is left out."""
    mean = derive(labels, reference, source).weights.mean(axis=0)
    weights = np.eye(len(labels)) - mean
    kept = np.flatnonzero(weights.any(axis=1))
    if not len(kept):
        raise UserError(f"{source} has one electrode only, so there is none to refer it to; leave the reference out")
    return Derivation(tuple(labels[row] for row in kept.tolist()), weights[kept])


def average(labels: Sequence[str], source: str) -> Derivation:
    """The common average reference."""
    return rereference(labels, labels, source)


def laplacian(labels: Sequence[str], source: str) -> Derivation:
    """Each electrode minus its four nearest, weighted by 1/distance on the template head.

    ``y_i = x_i - sum_j(x_j / d_ij) / sum_j(1 / d_ij)``, which stays in microvolts.
    """
    sites = {site.casefold(): place for site, place in montage.positions().items()}
    keys = [canonical(label).casefold() for label in labels]
    if unknown := [label for label, key in zip(labels, keys, strict=True) if key not in sites]:
        raise UserError(
            f"a Laplacian needs 10-05 sites, but {source} has {listing(unknown, 8)}; "
            "leave those out, or use the average reference"
        )
    if len(labels) <= NEIGHBOURS:
        raise UserError(f"a Laplacian needs {NEIGHBOURS + 1} electrodes, but {source} has {len(labels)}; use pairs")
    places = np.array([sites[key] for key in keys])
    weights = np.array([_find(labels, label, source) for label in labels])
    for row, place in zip(weights, places, strict=True):
        distances = np.linalg.norm(places - place, axis=1)
        nearest = np.argsort(np.where(distances > 0, distances, np.inf), kind="stable")[:NEIGHBOURS]
        row[nearest] -= 1 / distances[nearest] / np.sum(1 / distances[nearest])
    return Derivation(tuple(labels), weights)


def _channel(labels: Sequence[str], word: str, source: str) -> tuple[str, Floats]:
    """A wanted channel's label and weights."""
    if (whole := _find(labels, word, source)).any():
        return labels[int(whole.argmax())], whole
    for dash in (place for place, letter in enumerate(word) if letter == "-"):
        first, second = canonical(word[:dash]), canonical(word[dash + 1 :])
        for name, sign in ((f"{first}-{second}", 1), (f"{second}-{first}", -1)):
            if (pair := _find(labels, name, source)).any():
                return f"{first}-{second}", sign * pair
        plus, minus = _find(labels, first, source), _find(labels, second, source)
        if plus.any() and minus.any():
            if plus.argmax() == minus.argmax():
                raise UserError(f"{word} is always zero; name two different electrodes")
            return f"{labels[int(plus.argmax())]}-{labels[int(minus.argmax())]}", plus - minus
    raise UserError(
        f"{source} lacks the channel {word}; it has {listing(labels) or 'no electrodes'}. "
        "Name one of those, or two joined by a dash"
    )


def _find(labels: Sequence[str], word: str, source: str) -> Floats:
    """One where ``labels`` has the word, and zero elsewhere."""
    key = canonical(word).casefold()
    found = np.array([canonical(label).casefold() == key for label in labels], dtype=np.float64)
    if found.sum() > 1:
        raise UserError(f"{source} has several channels labelled {word}; give them different labels")
    return found
