"""Independent Lab Streaming Layer apps for brain-computer interfaces.

The names in ``__all__`` are the Python API that later releases keep working. They load on first use, so that
a small app does not pay for the libraries of a large one.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lslsuite.actuators.base import Actuator
    from lslsuite.actuators.device import Device
    from lslsuite.apps.base import App
    from lslsuite.apps.context import Context
    from lslsuite.cli.main import run_app
    from lslsuite.decoding.decoder import Decoder
    from lslsuite.decoding.model import load_model
    from lslsuite.decoding.pipeline import Pipeline
    from lslsuite.errors import UserError
    from lslsuite.files.reading import read_recording
    from lslsuite.files.to_mne import read_raw
    from lslsuite.settings import option

__version__ = "0.1.0"

__all__ = [
    "Actuator",
    "App",
    "Context",
    "Decoder",
    "Device",
    "Pipeline",
    "UserError",
    "load_model",
    "option",
    "read_raw",
    "read_recording",
    "run_app",
]

_HOMES = {
    "Actuator": "actuators.base",
    "App": "apps.base",
    "Context": "apps.context",
    "Decoder": "decoding.decoder",
    "Device": "actuators.device",
    "Pipeline": "decoding.pipeline",
    "UserError": "errors",
    "load_model": "decoding.model",
    "option": "settings",
    "read_raw": "files.to_mne",
    "read_recording": "files.reading",
    "run_app": "cli.main",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lslsuite' has no attribute {name!r}")
    return getattr(import_module(f"lslsuite.{_HOMES[name]}"), name)
