"""Building HTML. Plain strings are always escaped; only ``Html`` passes as it is."""

import base64
import html
import io
from collections.abc import Iterable, Sequence
from importlib.resources import files

from matplotlib.figure import Figure

from lslsuite import __version__

SIGNATURE = b'<meta name="generator" content="lslsuite'
SIMULATED = "Simulated EEG. These results show that the software works, and nothing about a person."


class Html(str):
    """Markup that is known to be safe."""


def tag(name: str, *content: object, kind: str = "", **attributes: object) -> Html:
    """``kind`` is its class in page.css."""
    inner = "".join(item if isinstance(item, Html) else html.escape(str(item)) for item in content)
    given = {"class": kind, **attributes}
    listed = "".join(f' {key}="{html.escape(str(value))}"' for key, value in given.items() if value)
    return Html(f"<{name}{listed}>{inner}</{name}>")


def note(text: str) -> Html:
    return tag("p", text, kind="note")


def banner(text: str) -> Html:
    return tag("p", with_code(text), kind="banner")


def badge(text: object, grade: str) -> Html:
    return tag("span", text, kind=f"badge {grade}")


def with_code(text: str) -> Html:
    """What stands between backticks is set as code."""
    return tag("span", *(tag("code", piece) if place % 2 else piece for place, piece in enumerate(text.split("`"))))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Html:
    head = tag("tr", *(tag("th", cell) for cell in header))
    return tag("table", head, *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))


def facts(pairs: dict[str, object]) -> Html:
    return tag("table", *(tag("tr", tag("th", key), tag("td", value)) for key, value in pairs.items()))


def picture(figure: Figure, caption: str) -> Html:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=150, metadata={"Software": None})
    source = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
    width = round(figure.get_figwidth() * 100)
    image = Html(f'<img src="{source}" width="{width}" alt="{html.escape(caption)}">')
    return tag("figure", image, tag("figcaption", with_code(caption)))


def folded(parts: Iterable[Html], opened: bool = False) -> list[Html]:
    """Each ``h2`` becomes a line to click, with what follows it hidden behind."""
    groups: list[list[Html]] = []
    for part in parts:
        if part.startswith("<h2") or not groups:
            groups.append([])
        groups[-1].append(part)
    return [tag("details", tag("summary", heading), *rest, open=opened) for heading, *rest in groups]


def document(title: str, parts: Iterable[Html], wide: bool = False) -> str:
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    body = tag("body", Html("\n".join(["", tag("h1", title), *parts, ""])), kind="wide" if wide else "")
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'{SIGNATURE.decode()} {__version__}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"{tag('title', title)}\n<style>\n{style}</style>\n</head>\n{body}\n</html>\n"
    )
