"""The page, and the look that all its charts share."""

import hashlib
import io
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import is_dataclass
from importlib.resources import files
from typing import Any, Literal, NamedTuple

import jinja2
import matplotlib
import numpy as np
from markupsafe import Markup
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from quboid import __version__
from quboid.reports.terminal import Tabular

BLUE, RED, AMBER, GREY = "#1f5a96", "#b3261e", "#c98a1b", "#8a949e"
STYLE: Any = {
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8ebee",
    "legend.frameon": False,
    "svg.fonttype": "none",
    "text.parse_math": False,  # a name may well have dollar signs
}


class Chart(NamedTuple):
    title: str
    svg: Markup
    caption: str


class Page(NamedTuple):
    title: str
    verdict: str
    tone: Literal["good", "open", "bad"]
    summary: Sequence[str]
    charts: Sequence[Chart]
    tables: Sequence[Tabular]
    fingerprint: str

    def html(self, command: str, seed: int) -> bytes:
        template = jinja2.Environment(autoescape=True).from_string(
            (files(__package__) / "page.html.jinja").read_text("utf-8")
        )
        provenance = {"Command": command, "Version": f"quboid {__version__}", "Seed": seed, "Input": self.fingerprint}
        return template.render(page=self, provenance=provenance).encode("utf-8", "replace")


def chart(title: str, caption: str, draw: Callable[[Any], None], height: float = 3.2) -> Chart:
    """Matplotlib escapes the text in its SVG. The browser draws it, so a glyph that our font lacks is no loss."""
    with matplotlib.rc_context(STYLE | {"svg.hashsalt": title}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure, content = Figure(figsize=(5.2, height), layout="constrained"), io.StringIO()
        draw(figure.subplots())
        figure.savefig(content, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = content.getvalue()
    return Chart(title, Markup(svg[svg.index("<svg") :]), caption)


def in_percent(axis: Any) -> None:
    axis.set_major_formatter(PercentFormatter(1))


def legend(axes: Any, *entries: tuple[Any, str], **options: Any) -> None:
    """Labels are passed by hand, since Matplotlib hides one that starts with an underscore."""
    axes.legend([artist for artist, _ in entries], [short(label) for _, label in entries], **options)


def short(name: object) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in str(name))
    return text if len(text) <= 28 else text[:27] + "…"


def fingerprint_of(parts: Iterable[Any]) -> str:
    digest = hashlib.sha256()
    for piece in _pieces(tuple(parts)):
        digest.update(piece)
    return f"sha256:{digest.hexdigest()}"


def _pieces(value: Any) -> Iterator[bytes]:
    """The whole of it, since the printed form of a long array leaves out its middle."""
    if isinstance(value, np.ndarray) and value.dtype != object:
        yield value.tobytes()
    elif is_dataclass(value):
        yield from _pieces(tuple(vars(value).values()))
    elif isinstance(value, tuple | list | np.ndarray):
        for part in value:
            yield from _pieces(part)
    else:
        yield repr(value).encode()
