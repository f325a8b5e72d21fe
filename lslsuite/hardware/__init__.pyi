from .checksums import CHECKSUMS as CHECKSUMS
from .feed import SILENCE_SECONDS as SILENCE_SECONDS, Feed as Feed
from .serial_ports import (
    BITS_PER_BYTE as BITS_PER_BYTE,
    RESET_SECONDS as RESET_SECONDS,
    describe_ports as describe_ports,
    list_ports as list_ports,
    open_port as open_port,
)
from .stamping import Stamper as Stamper
from .wiring import (
    GAIN_HELP as GAIN_HELP,
    LABELS_HELP as LABELS_HELP,
    UNUSED as UNUSED,
    GainWords as GainWords,
    channel_gains as channel_gains,
    published_labels as published_labels,
)
