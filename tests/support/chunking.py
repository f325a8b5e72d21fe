"""Feeding a processor in pieces."""

CHUNK_SIZES = (1, 7, 64, 100_000)


def chunks(size, *arrays):
    """The arrays cut alike, with an empty piece before each."""
    for start in range(0, len(arrays[0]), size):
        yield tuple(array[start:start] for array in arrays)
        yield tuple(array[start : start + size] for array in arrays)
