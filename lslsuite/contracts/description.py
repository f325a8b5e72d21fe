"""What a stream says about itself, read from the XML that LSL and XDF share."""

import math
import re
from dataclasses import dataclass, field
from xml.etree import ElementTree

EEG = "EEG"
MARKERS = "Markers"
DECISIONS = "Decisions"
COMMANDS = "Commands"
STATUS = "Status"
STOP = "EmergencyStop"
POSE = "Pose"
SIGNATURES, CHALLENGES = "Signatures", "Challenges"
"""With a rig's key: the proofs of a Commands stream, under its name, and what an actuator wants them to name."""
CONTACT = "Contact-Quality"
"""Not one of our contracts: EmotivPRO's type for the contact of each electrode."""
POOR_CONTACT = 3
"""Emotiv grades contact from 0 to 4. Below this it is poor."""

MAX_CHANNELS = 10_000
MAX_RATE = 1_000_000.0

_EEG_TYPES = {"eeg", "exg", "signal"}
_MARKER_TYPES = re.compile("marker|event|trigger|annotation|^stim")
_FACTOR = re.compile("scal(e|ing)(_?factor)?", re.IGNORECASE)
# liblsl writes control characters as references that XML 1.0 forbids.
_FORBIDDEN = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#0?(?:[0-8]|1[124-9]|2[0-9]|3[01]);")


@dataclass(frozen=True)
class Channel:
    label: str = ""
    unit: str = ""
    type: str = ""


@dataclass(frozen=True)
class Description:
    """A stream's header. ``channels`` is empty where the stream does not describe each of them."""

    name: str
    type: str
    rate: float
    channel_count: int
    format: str
    source_id: str = ""
    uid: str = ""
    host: str = ""
    channels: tuple[Channel, ...] = ()
    meta: dict[str, str] = field(default_factory=dict, compare=False)
    """The other leaves under ``desc``, by path: ``{"acquisition/model": "EPOC"}``."""
    xml: str = field(default="", compare=False, repr=False)
    factors: tuple[float, ...] = ()
    """By which each channel's values are multiplied to be in its unit. Empty where all are 1."""
    roles: tuple[str, ...] = field(default=(), compare=False)
    """What each channel was found to be, where more than the header is known of it."""

    def __str__(self) -> str:
        return f"'{self.name}' ({self.type} on {self.host})" if self.host else f"'{self.name}' ({self.type})"

    def is_called(self, name: str) -> bool:
        """Namesakes are told apart as ``NAME@HOST`` or ``NAME@SOURCE_ID``."""
        return name in (self.name, f"{self.name}@{self.host}", f"{self.name}@{self.source_id}")

    @property
    def kind(self) -> str | None:
        """The contract that this stream's type stands for, other programs' spellings included."""
        declared = self.type.casefold()
        for kind in (DECISIONS, COMMANDS, STATUS, STOP, POSE, CONTACT, SIGNATURES, CHALLENGES):
            if declared == kind.casefold() and (kind != CONTACT or self.format != "string"):
                return kind
        if _MARKER_TYPES.search(declared):
            return MARKERS
        return EEG if declared in _EEG_TYPES and self.can_serve_as(EEG) else None

    def can_serve_as(self, kind: str) -> bool:
        """Whether the stream has the shape of a contract, which is enough once a user names it."""
        if kind == EEG:
            return self.format != "string" and self.rate > 0
        if kind == MARKERS and self.kind is None:
            return self.format == "string" or self.rate == 0
        return self.kind == kind

    @property
    def lacks_rate(self) -> bool:
        """Home-made outlets often call their stream EEG but declare no rate."""
        return self.type.casefold() in _EEG_TYPES and self.format != "string" and not self.rate

    @property
    def simulated(self) -> bool:
        return self.meta.get("acquisition/simulated") == "true"

    def number(self, path: str, default: float = 0.0) -> float:
        """A numeric leaf of ``meta``."""
        try:
            value = float(self.meta[path])
        except (KeyError, ValueError):
            return default
        return value if math.isfinite(value) else default


def parse_description(xml: str) -> Description:
    """Read a stream header. Raises ValueError where it is not one."""
    xml = _FORBIDDEN.sub(" ", xml)
    try:
        root = ElementTree.fromstring(xml)
    except ElementTree.ParseError as error:
        raise ValueError(f"the stream header is not XML ({error})") from error
    # A writer that follows its PC's locale gives a decimal comma.
    count, rate = int(_text(root, "channel_count")), float(_text(root, "nominal_srate").replace(",", "."))
    if not 1 <= count <= MAX_CHANNELS or not 0 <= rate <= MAX_RATE:
        raise ValueError(f"the stream header gives {count} channels at {rate} Hz")
    channels = tuple(
        Channel(_text(node, "label") or _text(node, "name"), _text(node, "unit"), _text(node, "type"))
        for node in root.iterfind("desc/channels/channel")
    )
    meta = {
        f"{group.tag}/{leaf.tag}": (leaf.text or "").strip()
        for group in root.iterfind("desc/*")
        for leaf in group
        if group.tag != "channels"
    }
    if maker := _text(root, "desc/manufacturer"):
        meta.setdefault("acquisition/manufacturer", maker)
    factors = tuple(map(_factor, root.iterfind("desc/channels/channel")))
    return Description(
        name=root.findtext("name", ""),
        type=_text(root, "type"),
        rate=rate,
        channel_count=count,
        format=_text(root, "channel_format"),
        source_id=_text(root, "source_id"),
        uid=_text(root, "uid"),
        host=_text(root, "hostname"),
        channels=channels if len(channels) == count else (),
        meta=meta,
        xml=xml,
        factors=factors if len(factors) == count and set(factors) != {1.0} else (),
    )


def _factor(channel: ElementTree.Element) -> float:
    declared = next((leaf.text or "" for leaf in channel if _FACTOR.fullmatch(leaf.tag)), "1")
    try:
        factor = float(declared.replace(",", "."))
    except ValueError:
        return 1.0
    return factor if factor and math.isfinite(factor) else 1.0


def _text(node: ElementTree.Element, path: str) -> str:
    return node.findtext(path, "").strip()


@dataclass(frozen=True)
class Selector:
    """Which streams an app wants: those with one of ``names`` (any, if empty) that can serve as ``kind``."""

    names: tuple[str, ...] = ()
    kind: str | None = None

    def __str__(self) -> str:
        named = " named " + " or ".join(f"'{name}'" for name in self.names) if self.names else ""
        return f"{self.kind} stream{named}" if self.kind else f"stream{named}"

    def choose(self, streams: list[Description]) -> list[Description]:
        """The streams that fit. Where several share a name, those of the declared type win."""
        named = [stream for stream in streams if not self.names or any(map(stream.is_called, self.names))]
        if self.kind is None:
            return named
        typed = [stream for stream in named if stream.kind == self.kind]
        if typed or not self.names:
            return typed
        return [stream for stream in named if stream.can_serve_as(self.kind)]
