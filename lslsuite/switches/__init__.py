"""Switches that one channel of EEG works: closing the eyes, or blinking."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
