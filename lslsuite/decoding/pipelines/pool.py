"""The prior for left against right hand: weights pooled over other people, and their transfer to any montage.

They come from a ridge regression on imagined and really moved trials, each also mirrored across the midline with its
label swapped. On another cap they are carried over through the mean covariance of those people's 64 electrodes. The
less of them a cap keeps, the more the prior leans on the plain difference in power between the surroundings of C4 and
C3. The sample rate does not matter.
"""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, Self

import numpy as np
import pydantic

from lslsuite.core.arrays import Floats
from lslsuite.core.errors import UserError, reason
from lslsuite.decoding.model.provenance import Stored
from lslsuite.decoding.pipelines.matrices import matrix_function
from lslsuite.decoding.pipelines.sites import laterality
from lslsuite.electrodes import montage
from lslsuite.files.naming import save_text
from lslsuite.markers import REST

SIGNATURE = b'"format": "lslsuite-prior"'
VERSION = 1
SHIPPED = Path(__file__).with_name("left_right_prior.json")

_LATERAL_WEIGHT = 0.25
"""On the power at C4 less that at C3, in each band: about what a regression gives on PhysioNet's people."""
_HAND_WORDS = {"hand", "fist", "arm"}
_BESIDE_HANDS = {"feet", "foot", "tongue", REST}


class Pool(Stored):
    """A window's score is the sum of ``weights`` times its recentred tangent matrices: -1 for left and 1 for right."""

    format: Literal["lslsuite-prior"] = "lslsuite-prior"
    version: int = VERSION
    credit: str
    people: list[str]
    trials: int
    held_out_accuracy: float
    """On the imagined trials, each person by the weights of others."""
    slope: float = pydantic.Field(gt=0)
    """The log-odds of right against left are twice this times the score."""
    bands: list[tuple[float, float]] = pydantic.Field(min_length=1)
    sites: list[str] = pydantic.Field(min_length=2)
    weights: list[list[list[float]]]
    """Shape (bands, sites, sites)."""
    cap: list[str]
    """All the electrodes that the people wore."""
    covariance: list[list[float]]
    """Between those, in the mean over the people."""

    @pydantic.model_validator(mode="after")
    def _consistent(self) -> Self:
        if np.shape(self.weights) != (len(self.bands), len(self.sites), len(self.sites)):
            raise ValueError("the weights do not fit the bands and the sites")
        if not np.any(self.weights):
            raise ValueError("the weights are all zero")
        if not all(0 <= low < high for low, high in self.bands):
            raise ValueError("a band is empty")
        if not set(self.sites) <= set(self.cap) <= set(montage.positions()):
            raise ValueError("an electrode has no known place")
        if np.shape(self.covariance) != (len(self.cap),) * 2 or np.linalg.eigvalsh(self.covariance)[0] <= 0:
            raise ValueError("the covariance is not one of the cap")
        return self

    def weights_for(self, channels: Sequence[str], bands: Sequence[tuple[float, float]]) -> Floats:
        """Shape (bands, channels, channels). Each band takes the weights of the most similar one, if any overlaps."""
        transfer = self._transfer(channels)
        weights = transfer @ np.array(self.weights) @ transfer.T
        # Far from the pool's sites, little but noise is left of its weights. What is known of the hands fills the gap.
        missing = 1 - np.linalg.norm(weights) / np.linalg.norm(self.weights)
        weights += _LATERAL_WEIGHT * missing * np.diag(laterality(channels))
        overlaps = np.array([[_overlap(band, known) for known in self.bands] for band in bands])
        result: Floats = weights[overlaps.argmax(axis=1)] * np.sign(overlaps.max(axis=1)).reshape(-1, 1, 1)
        return result

    def save(self, path: Path) -> None:
        lines = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in self.model_dump(mode="json").items()]
        save_text(path, "{\n" + ",\n".join(lines) + "\n}\n")

    def _transfer(self, channels: Sequence[str]) -> Floats:
        """The correlation of each whitened channel with each whitened site, shape (channels, sites).

        It predicts the sites from the channels, and is the identity where they are the same. The nearest electrode
        of the cap stands in for a channel, and one of unknown place gets zeros.
        """
        places, covariance = montage.positions(), np.array(self.covariance)
        cap = np.array([places[label] for label in self.cap])
        placed = [row for row, label in enumerate(channels) if label in places]
        nearest = [int(np.linalg.norm(cap - places[channels[row]], axis=1).argmin()) for row in placed]
        sites = [self.cap.index(label) for label in self.sites]

        def whitener(chosen: list[int]) -> Floats:
            # Two channels with the same stand-in give an eigenvalue of zero.
            floor = 1e-9 * np.trace(covariance)
            return matrix_function(covariance[np.ix_(chosen, chosen)], lambda values: np.maximum(values, floor) ** -0.5)

        transfer = np.zeros((len(channels), len(sites)))
        transfer[placed] = whitener(nearest) @ covariance[np.ix_(nearest, sites)] @ whitener(sites)
        return transfer


def load_pool(option: str) -> Pool | None:
    """What the option ``prior`` names: ``shipped``, ``none`` or a file."""
    if option == "none":
        return None
    path = SHIPPED if option == "shipped" else Path(option).expanduser()
    try:
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise UserError(f"cannot read the prior {path}: {reason(error)}; name a file, shipped or none") from error
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or content.get("format") != "lslsuite-prior":
        raise UserError(f"{path} is not an lslsuite prior, or is cut short; name another file, shipped or none")
    if content.get("version") != VERSION:
        raise UserError(
            f"{path} is a prior of version {content.get('version')!r}, and this lslsuite reads {VERSION}; "
            "upgrade lslsuite"
        )
    try:
        return Pool.model_validate(content)
    except pydantic.ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"])) or "as a whole"
        raise UserError(f"the prior {path} is damaged ({place}: {first['msg']}); fit it again") from error


def hand_signs(classes: Sequence[str]) -> Floats | None:
    """-1 for the left hand, 1 for the right and 0 for any other class. None unless the classes are those of Graz.

    Beside other tasks, as in the paradigm `tasks`, left and right are directions and not hands.
    """
    names = [" ".join(w for w in re.split(r"[\W_]+", name.casefold()) if w not in _HAND_WORDS) for name in classes]
    if sorted(name for name in names if name not in _BESIDE_HANDS) != ["left", "right"]:
        return None
    return np.array([{"left": -1.0, "right": 1.0}.get(name, 0.0) for name in names])


def _overlap(one: tuple[float, float], other: tuple[float, float]) -> float:
    """The share of their joint range that two bands have in common."""
    common = min(one[1], other[1]) - max(one[0], other[0])
    return max(common, 0.0) / (max(one[1], other[1]) - min(one[0], other[0]))
