import json
import tracemalloc
from pathlib import Path

import pytest


@pytest.mark.parametrize(("start", "cure"), [(b"XDF:", "name the model first"), (b'{"format": ', "limit of 64 MiB")])
def test_a_large_file_in_the_place_of_a_model_is_refused_unread(cli, model_file, start, cure):
    with Path("big").open("wb") as file:
        file.write(start)
        file.truncate(2**27)
    cli("evaluate", "missing", model_file)  # What it imports is not to be counted.
    tracemalloc.start()
    try:
        assert cli("evaluate", "big", model_file).refused("big is not an lslsuite model", cure)
        assert tracemalloc.get_traced_memory()[1] < 2**24
    finally:
        tracemalloc.stop()


def test_a_small_model_that_would_take_gigabytes_is_refused(cli, model_file):
    model = json.loads(model_file.read_text())
    for change, cause in (({"rate": 1e5, "window": [0, 60]}, "a window holds more"), ({"x": [[]] * 2**20}, "lists")):
        Path("m.json").write_text(json.dumps(model | change))
        assert cli("evaluate", "m.json", "a.xdf").refused(cause)
