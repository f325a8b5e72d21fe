"""A pylsl that hides liblsl's own functions must still carry every sample."""

import numpy as np
import pylsl
import pytest

from lslsuite.streams.connection import Connection
from lslsuite.streams.discovery import scan
from lslsuite.streams.outlets import EegOutlet
from support.processes import until


def test_samples_stamps_and_the_clock_offset_arrive_through_the_public_api_alone(monkeypatch):
    monkeypatch.delattr(pylsl, "lib")
    outlet, parts = EegOutlet("plain", ["C3", "C4"], 100), []
    connection = Connection(until(lambda: list(scan().handles.values()))[0])
    assert connection.clock_offset(30) == pytest.approx(0, abs=0.1)
    values, stamps = np.arange(1200.0).reshape(-1, 2), 50 + np.arange(600) / 100
    outlet.push(values, stamps)
    until(lambda: parts.append(connection.pull(0.1)) or sum(len(part.stamps) for part in parts) == 600)
    assert np.concatenate([part.values for part in parts]).tolist() == values.tolist()
    assert np.concatenate([part.stamps for part in parts]).tolist() == stamps.tolist()
    outlet.close()
