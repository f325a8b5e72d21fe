"""Building HTML. Plain strings are always escaped; only ``Html`` passes as it is."""

import base64
import html
import io
from collections.abc import Iterable, Sequence

from matplotlib.figure import Figure

from lslsuite import __version__

SIGNATURE = b'<meta name="generator" content="lslsuite'

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 62rem; margin: 2rem auto;
       padding: 0 1rem; overflow-wrap: break-word; }
h1 { font-size: 1.7rem; margin-bottom: .2rem; }
h2 { font-size: 1.25rem; margin-top: 2.2rem; border-bottom: 1px solid #d8dee6; }
h3 { font-size: 1rem; margin: 1.4rem 0 .4rem; }
table { border-collapse: collapse; margin: .6rem 0; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: .25rem 1.1rem .25rem 0; border-bottom: 1px solid #e6eaf0; vertical-align: top; }
th { color: #566173; font-weight: 600; white-space: nowrap; }
figure { margin: 1rem 0; break-inside: avoid; }
img { max-width: 100%; height: auto; }
figcaption, .note { color: #566173; font-size: .9rem; }
.banner { background: #fff4d6; border-left: 4px solid #d99a00; padding: .5rem .9rem; }
"""


class Html(str):
    """Markup that is known to be safe."""


def tag(name: str, *content: object, kind: str = "") -> Html:
    inner = "".join(item if isinstance(item, Html) else html.escape(str(item)) for item in content)
    return Html(f'<{name} class="{kind}">{inner}</{name}>' if kind else f"<{name}>{inner}</{name}>")


def note(text: str) -> Html:
    return tag("p", text, kind="note")


def banner(text: str) -> Html:
    return tag("p", text, kind="banner")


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
    return tag("figure", image, tag("figcaption", caption))


def document(title: str, parts: Iterable[Html]) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'{SIGNATURE.decode()} {__version__}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"{tag('title', title)}\n<style>{_STYLE}</style>\n</head>\n<body>\n{tag('h1', title)}\n"
        + "\n".join(parts)
        + "\n</body>\n</html>\n"
    )
