"""liblsl's own C functions, which pylsl loads but does not export. Every caller has a fallback without them."""

import ctypes
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pylsl


class Format(NamedTuple):
    name: str
    """As in a stream's header."""
    dtype: type
    suffix: str
    """That of its functions in liblsl."""


FORMATS = {
    pylsl.cf_float32: Format("float32", np.float32, "f"),
    pylsl.cf_double64: Format("double64", np.float64, "d"),
    pylsl.cf_string: Format("string", object, "str"),
    pylsl.cf_int32: Format("int32", np.int32, "i"),
    pylsl.cf_int16: Format("int16", np.int16, "s"),
    pylsl.cf_int8: Format("int8", np.int8, "c"),
    pylsl.cf_int64: Format("int64", np.int64, "l"),
}


def format_named(name: str) -> Format:
    return next(form for form in FORMATS.values() if form.name == name)


def method(stream: Any, name: str, result: Any, *arguments: Any) -> Callable[..., Any] | None:
    """The C function ``name``, bound to an inlet or outlet, which the caller must keep alive. None if out of reach.

    It is a copy that takes plain numbers for pointers, so pylsl's own stays as it is.
    """
    try:
        function, handle = getattr(pylsl.lib.lib, name), stream.obj
    except AttributeError:
        return None
    address = ctypes.cast(function, ctypes.c_void_p).value or 0
    return partial(ctypes.CFUNCTYPE(result, ctypes.c_void_p, *arguments)(address), handle)
