"""The look that all plots share. Nothing here changes matplotlib's global settings."""

from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

# The Okabe-Ito colours, which stay apart for colour-blind readers and in grey print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#333333")
GREY = "#666666"


def canvas(ax: Axes | None, height: float = 4.0) -> Axes:
    """The caller's axes, or those of a new figure, without the clutter."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(6.4, height), layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#E6E6E6", linewidth=0.6)
    ax.set_axisbelow(True)
    return ax


def plain_log_ticks(axis: Axis) -> None:
    """Label a log axis, once its limits are set, with ordinary numbers."""
    low, high = sorted(axis.get_view_interval())
    steps = (1,) if high > 1e3 * low else (1, 3) if high > 60 * low else (1, 2, 5)
    axis.set_major_locator(LogLocator(subs=steps) if high > 5 * low else MaxNLocator(5))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.7g}"))
    axis.set_minor_formatter(NullFormatter())


def plain_ticks(axis: Axis) -> None:
    """Label a linear axis with whole values, where matplotlib would write 1e-8+1 beside it."""
    low, high = sorted(axis.get_view_interval())
    if isinstance(axis, XAxis):  # fewer where the labels are long
        count = 3 if high - low < 1e-3 * high else 6
        axis.set_major_locator(MaxNLocator(count, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.15g}"))


def plain(text: object) -> str:
    """A label that matplotlib will not read as mathematics."""
    return str(text).replace("$", r"\$")


def missing_letters(text: str) -> bool:
    """Whether matplotlib's font lacks a letter of this text."""
    if text.isascii():
        return False
    font = get_font(findfont(FontProperties()))
    return not all(font.get_char_index(ord(letter)) for letter in text if letter.isprintable())
