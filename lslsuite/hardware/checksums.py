"""The checksums that end a frame on a serial link."""

import binascii
import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce


def crc16(data: bytes) -> int:
    """CRC-16/CCITT-FALSE: polynomial 0x1021, from 0xFFFF. On an AVR it is ``_crc_xmodem_update`` from 0xFFFF."""
    return binascii.crc_hqx(data, 0xFFFF)


@dataclass(frozen=True)
class Checksum:
    size: int
    """In bytes."""
    of: Callable[[bytes], int]


CHECKSUMS = {
    "none": Checksum(0, lambda data: 0),
    "sum8": Checksum(1, lambda data: sum(data) & 0xFF),
    "xor8": Checksum(1, lambda data: reduce(operator.xor, data, 0)),
    "crc16": Checksum(2, crc16),
    "crc32": Checksum(4, binascii.crc32),
}
