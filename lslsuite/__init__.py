"""Independent Lab Streaming Layer apps for brain-computer interfaces.

The names in ``__all__``, here and in the packages that have one, are the Python API that later releases keep working.
Each ``__init__.pyi`` lists them. They load on first use, so that a small app does not pay for a large one's libraries.
"""

import lazy_loader

__version__ = "0.2.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
