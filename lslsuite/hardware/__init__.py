"""What the outlets of devices share: stamping, gains and labels, serial ports and checksums."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
