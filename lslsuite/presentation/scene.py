"""What is on the screen, as plain data."""

import os
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any, Literal

from lslsuite.core.errors import UserError, one_line

BACKGROUND = "#000000"
WHITE, GREY, DIM, RED, GREEN, BLUE = "#f2f2f2", "#9a9a9a", "#3a3a3a", "#e5484d", "#46c46e", "#4fa3ff"


@dataclass(frozen=True)
class Shape:
    """Lengths are in screen heights from the centre, right and up.

    ``key`` names the stimulus that draws it: shapes of the same key and kind share one, which is built once.
    An arrow points right, or left where its width is negative. Text takes its height from ``size``. A patch sits
    in the bottom right corner. An image's ``text`` is the path of its file.
    """

    key: str
    kind: Literal["text", "cross", "arrow", "disc", "box", "patch", "image"]
    colour: str = WHITE
    position: tuple[float, float] = (0.0, 0.0)
    size: tuple[float, float] = (0.04, 0.04)
    text: str = ""
    angle: float = 0.0
    """Degrees clockwise by which an arrow, a cross or a disc is turned."""


Scene = tuple[Shape, ...]


def message(text: str) -> Scene:
    return (Shape("message", "text", text=text),)


def image(path: str | os.PathLike[str], height: float = 0.5, position: tuple[float, float] = (0.0, 0.0)) -> Scene:
    """A picture in its own proportions. Raises a UserError where the file holds none."""
    name = os.fspath(path)
    columns, rows = read_image(name).size
    return (Shape(name, "image", position=position, size=(height * columns / rows, height), text=name),)


@lru_cache(maxsize=1024)
def scaled(shape: Shape, factor: float) -> Shape:
    (x, y), (width, height) = shape.position, shape.size
    return replace(shape, position=(factor * x, factor * y), size=(factor * width, factor * height))


@cache
def read_image(path: str) -> Any:
    """A Pillow image, turned upright."""
    from PIL import Image, ImageOps

    try:
        with Image.open(path) as file:
            return ImageOps.exif_transpose(file).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise UserError(f"cannot show {path} ({one_line(error)[:120]}); give a PNG or JPEG file") from error
