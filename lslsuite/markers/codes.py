"""The codes with which the keys of a c-VEP speller flicker. Recordings and models name them, so they never change.

They are the 65 Gold codes of 63 bits, with each bit followed by its opposite (Thielen et al., 2015). A key is
therefore lit half of the time, in flashes of one bit or of two.
"""

from functools import cache

BIT_RATE = 60
"""Bits a second, whatever the screen's refresh rate."""

CODES = tuple(f"code{number}" for number in range(1, 37))
"""The classes of a c-VEP model: one for each place on the keyboard, row by row."""

CODE_KEYS = "codes"
"""``flash codes=A,B,... class=code2``: until ``done`` or ``cancel``, these keys flicker with code1, code2 and so on."""

# The 20 that Thielen et al. (2021) used, then 16 whose first second is least like that of any code before them.
_ON_KEYS = (
    *(3, 4, 12, 17, 19, 21, 22, 27, 30, 32, 36, 38, 41, 44, 46, 51, 53, 57, 62, 63),
    *(23, 34, 61, 52, 14, 37, 35, 50, 33, 54, 55, 39, 16, 45, 43, 40),
)
_LENGTH = 63


@cache
def gold_codes() -> tuple[tuple[int, ...], ...]:
    """One cycle of each code, with 1 for lit. Those of ``CODES`` come first; the others are on no key."""
    first, second = _m_sequence([0, 1, 0, 1, 0, 1], taps=(0, 5)), _m_sequence([0, 1, 1, 0, 1, 0], taps=(0, 1, 4, 5))
    family = [[first[place - shift] ^ second[place] for place in range(_LENGTH)] for shift in range(_LENGTH)]
    family += [first, second]
    order = [*_ON_KEYS, *(number for number in range(len(family)) if number not in _ON_KEYS)]
    return tuple(tuple(half for bit in family[number] for half in (bit, 1 - bit)) for number in order)


def _m_sequence(seed: list[int], taps: tuple[int, ...]) -> list[int]:
    """One cycle of a linear feedback shift register."""
    bits = list(seed)
    for start in range(_LENGTH - len(seed)):
        bits.append(sum(bits[start + tap] for tap in taps) % 2)
    return bits
