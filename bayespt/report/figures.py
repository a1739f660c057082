"""A plot as an image that can be embedded in a page."""

import base64
import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDTH = 5.6  # inches: narrow enough that the labels can still be read on a phone


@dataclass(frozen=True)
class Image:
    """An SVG as a data URI. As an image it can run nothing, whatever its labels hold."""

    uri: str
    description: str


def image(draw: Callable[["Axes"], object], description: str, height: float = 3.6) -> Image:
    """Draw on new axes, without pyplot and so without a window or any global state.

    Labels are drawn as outlines, unless matplotlib's font lacks a letter, as of a name in Chinese.
    They then stay text, for the browser to set in a font of the reader's.
    """
    import matplotlib as mpl
    from matplotlib.figure import Figure
    from matplotlib.text import Text

    from bayespt.report.plots.canvas import missing_letters

    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    draw(ax := figure.subplots())
    labels = [*ax.get_yticklabels(), *ax.get_xticklabels(), *figure.findobj(Text)]
    as_text = any(missing_letters(label.get_text()) for label in labels)
    svg = io.BytesIO()
    settings: Any = {"svg.hashsalt": "bayespt", "svg.fonttype": "none" if as_text else "path"}
    with mpl.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(svg, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
    return Image(
        f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}", description
    )
