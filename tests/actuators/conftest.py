from contextlib import closing

import pytest

from support import machines


@pytest.fixture
def sender():
    with closing(machines.Sender()) as sender:
        yield sender


@pytest.fixture
def cable(tmp_path):
    with closing(machines.Cable(tmp_path / "port")) as cable:
        yield cable


@pytest.fixture
def wheels(tmp_path):
    with closing(machines.Sabertooth(tmp_path / "port")) as wheels:
        yield wheels


@pytest.fixture
def robot(launch, wheels):
    """Start a robot on the Sabertooth, and wait until it listens."""

    def start(*flags, stream="commands", **options):
        words = ("--stream", stream, "--driver", "sabertooth", "--port", wheels.port, *flags)
        return launch("actuator", "robot", *words, **options).says("listening to")

    return start
