"""Wolpaw's information transfer rate.

    bits a minute = (log2 N + P log2 P + (1 - P) log2((1 - P) / (N - 1))) * 60 / T

N is the number of keys, P the accuracy and T the seconds of a selection. We set it to 0 at or below chance. It gives
three of the four rates of Catacora, Guerrero and Spinelli to 0.03; for P = 72.7% and T = 27.16 s they print 5.76, where
it gives 6.46.
"""

import math


def bits_per_selection(choices: int, accuracy: float) -> float:
    """``log2 N + P log2 P + (1 - P) log2((1 - P) / (N - 1))``, and 0 at or below chance, where it would rise again."""
    if choices < 1 or not 0 <= accuracy <= 1:
        raise ValueError(f"no rate follows from {choices} choices and an accuracy of {accuracy}")
    if accuracy <= 1 / choices:
        return 0.0
    errors = (1 - accuracy) * math.log2((1 - accuracy) / (choices - 1)) if accuracy < 1 else 0.0
    return max(0.0, math.log2(choices) + accuracy * math.log2(accuracy) + errors)


def bits_per_minute(choices: int, accuracy: float, seconds: float) -> float:
    """``seconds`` is the mean time of one selection."""
    if not seconds > 0:
        raise ValueError(f"a selection cannot take {seconds} s")
    return bits_per_selection(choices, accuracy) * 60 / seconds
