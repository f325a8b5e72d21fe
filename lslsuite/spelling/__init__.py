"""What every speller shares, however a key is chosen: keyboards, language, text entry, markers and scores."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
