"""What the header and the title lines of a table say about its columns."""

import re
from dataclasses import dataclass, field

from lslsuite.contracts.description import Channel
from lslsuite.core.errors import UserError
from lslsuite.electrodes.columns import Column, Role, by_header
from lslsuite.electrodes.labels import is_site, numbered
from lslsuite.electrodes.units import is_other_unit, is_unit
from lslsuite.files import emotiv
from lslsuite.files.escapes import unquoted
from lslsuite.files.table import Table
from lslsuite.files.table_times import SECONDS_PER_UNIT, TIME_OF_DAY

DURATION, ABOUT = "marker duration", "about"
"""The further columns of our own export."""

_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|frequency)|\bsampling|\bs?rate|\bfs)\s*[:=,;\t]\s*(?:eeg_)?(\d+(?:\.\d+)?)", re.I
)
_RATE_COLUMN = re.compile(r"sampl\w*[ _]?(rate|frequency)|s?rate|fs", re.I)
_TIME = re.compile(
    r"((lsl|elapsed|unix|sample)[ _]?)?time(s|[ _]?stamps?)?(:(?P<rate>\d+)hz)?|t|secs?|seconds|elapsed|datetime"
    r"|tiempo|tempo|temps|zeit",
    re.I,
)
_MARKER = re.compile(
    r"(marker|event|trigger|stim(ulus)?|label|annotation|class|cue|element)s?"
    r"[ _]?(id|code|value|channel|type|name)?\d?",
    re.I,
)
_BOOKKEEPING = re.compile(
    rf"|index|id|n|no\.?|row|epoch|unnamed.*|date|subject|trial|run|session|event .*|{DURATION}|{ABOUT}", re.I
)
_WITH_UNIT = re.compile(r"(.*?)\s*[(\[_ /](\w+)[)\]]?")
_BRACKETED = re.compile(r"(.+?)\s*[(\[](.+)[)\]]")
_BRAINFLOW_ELECTRODES = {15: 4, 24: 8, 32: 16}
"""By the number of columns: a Ganglion, a Cyton, and a Daisy or the synthetic board."""


@dataclass
class Layout:
    """There is a channel and a column for each column of the table."""

    channels: list[Channel]
    columns: list[Column]
    signals: set[int] = field(default_factory=set)
    """The columns of numbers that make up the stream, be they electrodes or not."""
    rate: float | None = None
    counter: int | None = None
    """Where rows are stamped on arrival: the counter that tells their times better."""

    def settle(self, index: int, role: Role, why: str) -> None:
        self.columns[index] = Column(self.columns[index].label, role, why)
        self.signals.discard(index)


def is_any_unit(word: str) -> bool:
    return word.isalpha() and (is_unit(word) or word.lower() in SECONDS_PER_UNIT)


def find_layout(table: Table) -> Layout:
    header = table.header
    if not any(header) and (listed := re.search(r"labels:([^,;]+)", table.preamble)):  # Emotiv's TestBench.
        header = listed[1].split() if len(listed[1].split()) == len(header) else header
    names = [name.casefold() for name in header]
    if "openbci raw" in table.preamble.casefold():
        layout = _openbci(table, names)
    elif "eeg.counter" in names or any(map(emotiv.is_value, names)):
        layout = _emotiv(header)
    else:
        layout = _plain(table, header) if any(header) else _headerless(table)
    if declared := _RATE.search(table.preamble):
        layout.rate = float(declared[1])
    return layout


def _known(header: list[str], program: str) -> Layout:
    labels = [name or f"column {number}" for number, name in enumerate(header, 1)]
    return Layout(list(map(Channel, labels)), [Column(label, "other", f"{program}'s layout") for label in labels])


def _openbci(table: Table, names: list[str]) -> Layout:
    layout, why = _known(table.header, "OpenBCI"), "OpenBCI's layout"
    declared = re.search(r"number of channels\s*=\s*(\d+)", table.preamble, re.I)
    # The older layout has no header: the counter, the electrodes, three of acceleration, and the time.
    fitting = next((count for count in (16, 8) if count + 4 <= len(names)), 4)
    count = sum(name.startswith("exg channel") for name in names) or (int(declared[1]) if declared else fitting)
    if count >= len(names):
        raise UserError(f"{table.path} declares {count} channels but has only {len(names)} columns")
    for index, label in enumerate(numbered(count), 1):
        layout.channels[index], layout.columns[index] = Channel(label, "microvolts"), Column(label, "electrode", why)
    layout.signals, layout.counter = set(range(1, count + 1)), 0
    layout.settle(0, "counter", why)
    if (time := names.index("timestamp") if "timestamp" in names else len(names) - 1) > count:
        layout.settle(time, "time", why)
    for index, name in enumerate(names):
        if name.startswith(("marker channel", "digital channel")):
            layout.settle(index, "marker", why)
    return layout


def _emotiv(header: list[str]) -> Layout:
    layout, why = _known(header, "EmotivPRO"), "EmotivPRO's layout"
    channels = [Channel(name, "microvolts") for name in header]
    for index, (name, column) in enumerate(zip(header, by_header(channels), strict=True)):
        if re.match(r"eeg[._ ]", name, re.I):
            layout.channels[index], layout.columns[index] = channels[index], column
            layout.signals.add(index)
        elif emotiv.is_value(name):
            layout.settle(index, "marker", why)
        elif _TIME.fullmatch(name):
            layout.channels[index] = Channel(name, "s")
            layout.settle(index, "time", why)
    return layout


def _headerless(table: Table) -> Layout:
    """The values will tell. Until they have, columns go by their number."""
    width = len(table.header)
    columns = [Column(f"column {n}", "electrode", "nothing speaks against it", True) for n in range(1, width + 1)]
    layout = Layout([Channel()] * width, columns, set(range(width)))
    for index in range(width):
        if not table.is_numeric(index):
            _settle_text(layout, table, index)
    if (count := _BRAINFLOW_ELECTRODES.get(width)) and _is_brainflow(table):
        layout.columns[1 : count + 1] = [
            Column(c.label, "electrode", "BrainFlow's layout") for c in columns[1:][:count]
        ]
        for index in range(count + 1, width - 2):
            layout.settle(index, "other", "BrainFlow's layout")
        layout.settle(width - 1, "marker", "BrainFlow's layout")
    return layout


def _is_brainflow(table: Table) -> bool:
    """It begins with a counter, and ends with Unix time and a marker."""
    cells = table.first_cells(0)[:1] + table.first_cells(len(table.header) - 2)[:1]
    return bool(re.fullmatch(r"\d+(\.0*)? \d{10}\.\d+", " ".join(cells)))


def _plain(table: Table, header: list[str]) -> Layout:
    units = [*table.units, *[""] * len(header)]
    channels = [_channel(heading, unit.strip("()[]")) for heading, unit in zip(header, units, strict=False)]
    layout = Layout(channels, by_header(channels), set(range(len(header))))
    for index, (channel, column) in enumerate(zip(channels, layout.columns, strict=True)):
        cells = table.first_cells(index)
        if time := _TIME.fullmatch(channel.label):
            layout.settle(index, "time", "its name")
            layout.rate = float(time["rate"]) if time["rate"] else layout.rate
        elif _MARKER.fullmatch(channel.label):
            layout.settle(index, "marker", "its name")
        elif _RATE_COLUMN.fullmatch(channel.label) and table.is_numeric(index):
            layout.settle(index, "other", "it gives the sample rate")
            layout.rate = table.number(cells[0])
        elif _BOOKKEEPING.fullmatch(channel.label):
            layout.columns[index] = column._replace(label=channel.label or f"column {index + 1}")
            layout.settle(index, "other", "its name" if channel.label else "it has no name")
        elif table.is_numeric(index) or (not cells and is_site(column.label)):
            continue
        elif column.role in ("marker", "time"):
            layout.settle(index, column.role, column.why)
        else:
            _settle_text(layout, table, index)
    return layout


def _settle_text(layout: Layout, table: Table, index: int) -> None:
    cells = table.first_cells(index)
    if cells and TIME_OF_DAY.search(cells[0]):
        layout.settle(index, "time", "it holds times of day")
    elif len(cells) * 10 < len(table.first_rows):
        layout.settle(index, "marker", "it is empty but for a few cells")
        layout.columns[index] = layout.columns[index]._replace(doubtful=True)
    else:
        layout.settle(index, "other", "it holds text")


def _channel(heading: str, unit: str) -> Channel:
    name = unquoted(heading)
    for pattern, is_known in ((_WITH_UNIT, is_any_unit), (_BRACKETED, is_other_unit)):
        if (split := pattern.fullmatch(name)) and split[1] and is_known(split[2]):
            return Channel(split[1], split[2])
    return Channel(name, unit)
