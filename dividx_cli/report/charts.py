"""Charts as inline SVG, which needs no script and prints sharply.

Text in an SVG shrinks with it, so each chart is drawn twice, for a wide page and for a phone, and
the style sheet shows one. Legends are HTML, so users' words never reach a drawing.
"""

import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC
from typing import Any

import matplotlib as mpl
import numpy as np
from markupsafe import Markup
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dividx_cli.arrays import Flags, Floats, Ints

# They differ in lightness as well as hue, for colour-blind readers and grey print.
COLOURS = ("#16456e", "#d9822b", "#3fa7a0", "#9b3d6b", "#8c96a3", "#6b7d1e", "#7a6fd0", "#222222")
_MUTED, _GRID = "#5b6673", "#e3e7ec"
_POINTS_AN_INCH = 72
_WIDE, _HALF, _NARROW = 860, 420, 340
_STYLE: dict[Any, Any] = {
    **{key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"},
    **dict.fromkeys(("xtick.color", "ytick.color", "axes.edgecolor", "axes.labelcolor"), _MUTED),
    **dict.fromkeys(("axes.spines.top", "axes.spines.right", "axes.spines.left"), False),
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.xmargin": 0.01,
    "font.family": "DejaVu Sans",
    "font.size": 12,
    "grid.color": _GRID,
    "path.simplify_threshold": 0.3,
    "svg.fonttype": "none",
    "xtick.major.pad": 6,
    "ytick.major.size": 0,
}

_dates: Any = dates  # it has no type annotations

Draw = Callable[[Axes, int], None]
"""Given the axes and their width in points."""


@dataclass(frozen=True)
class Line:
    label: str
    days: Ints
    values: Floats


@dataclass(frozen=True)
class Chart:
    title: str
    wide: Markup
    narrow: Markup
    legend: list[str]
    """In the order of `COLOURS`."""


def colour(position: int) -> str:
    return COLOURS[position % len(COLOURS)]


def lines(
    title: str,
    series: Sequence[Line],
    *,
    percent: bool = False,
    filled: bool = False,
    half: bool = False,
    height: int = 230,
) -> Chart | None:
    """None if there are not two points to join."""
    if not any(np.count_nonzero(~np.isnan(line.values)) > 1 for line in series):
        return None

    def draw(axes: Axes, width: int) -> None:
        for position, line in enumerate(series):
            known = ~np.isnan(line.values)
            days, values = line.days[known].astype("datetime64[D]"), line.values[known]
            dashes = "--" if position >= len(COLOURS) else "-"
            axes.plot(days, values, dashes, color=colour(position), lw=1.4, zorder=99 - position)
            if filled and len(days):
                # Lines are thinned to the chart's resolution by the library, and areas here.
                step = max(len(days) // width, 1)
                axes.fill_between(days[::step], values[::step], color=colour(position), alpha=0.12)
        _date_axis(axes, width)
        if percent:
            axes.axhline(0, color=_MUTED, lw=0.8)
            if axes.dataLim.y0 > -1e-9:
                axes.set_ylim(0, max(axes.dataLim.y1 * 1.08, 0.01))
            axes.yaxis.set_major_formatter(_percent)
        else:
            axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.8g}")

    return _chart(title, draw, [line.label for line in series], half, height)


def columns(title: str, labels: Sequence[str], series: dict[str, list[float]]) -> Chart | None:
    """Percentages, with one group of columns for each label."""
    if not labels:
        return None

    def draw(axes: Axes, width: int) -> None:
        places, each = np.arange(len(labels)), 0.76 / len(series)
        for position, values in enumerate(series.values()):
            shift = (position - (len(series) - 1) / 2) * each
            axes.bar(places + shift, values, each * 0.9, color=colour(position))
        step = -(-len(labels) * 48 // width)
        axes.set_xticks(places[::step], labels[::step])
        spare = max(4 - len(labels), 0) / 2 + 0.6
        axes.set_xlim(-spare, len(labels) - 1 + spare)
        axes.axhline(0, color=_MUTED, lw=0.8)
        axes.yaxis.set_major_formatter(_percent)

    return _chart(title, draw, list(series), half=True, height=250)


def stems(title: str, series: Sequence[Line], first: int, last: int) -> Chart | None:
    """Percentages on their days, between two day numbers."""
    if not any(len(line.days) for line in series):
        return None

    def draw(axes: Axes, width: int) -> None:
        for position, line in enumerate(series):
            days = line.days.astype("datetime64[D]")
            axes.vlines(days, 0, line.values, color=colour(position), lw=2)
            axes.plot(days, line.values, "o", color=colour(position), ms=6, clip_on=False)
        axes.set_xlim(*np.array([first, last]).astype("datetime64[D]"))
        axes.set_ylim(0, max(axes.get_ylim()[1], 0.01))
        _date_axis(axes, width)
        axes.yaxis.set_major_formatter(_percent)

    return _chart(title, draw, [line.label for line in series], half=True, height=250)


def capping(title: str, before: Floats, after: Floats, held: Flags, x_label: str) -> Chart:
    """Each weight before and after the caps. On the diagonal, they changed nothing."""

    def draw(axes: Axes, width: int) -> None:
        top = float(after.max()) * 1.12
        right = max(float(before.max()) * 1.08, top)
        axes.plot([0, top], [0, top], "--", color=_MUTED, lw=0.8)
        for position, rows in enumerate((~held, held)):
            axes.plot(
                before[rows], after[rows], "o", color=colour(position), ms=6, alpha=0.8, mew=0
            )
        axes.set(xlim=(0, right), ylim=(0, top), xlabel=x_label, ylabel="Final weight")
        axes.xaxis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(_percent)

    return _chart(title, draw, ["Not held back", "Held back by a cap"], half=True, height=380)


def _chart(title: str, draw: Draw, legend: list[str], half: bool, height: int) -> Chart:
    wide = _svg(title, draw, _HALF if half else _WIDE, height)
    return Chart(title, wide, _svg(title, draw, _NARROW, min(height, 150 + height // 3)), legend)


def _svg(title: str, draw: Draw, width: int, height: int) -> Markup:
    # The salt makes ids repeatable, and different in each drawing of a page.
    with mpl.rc_context(_STYLE | {"svg.hashsalt": f"{title} {width}"}):
        size = (width / _POINTS_AN_INCH, height / _POINTS_AN_INCH)
        figure = Figure(figsize=size, layout="constrained")
        axes = figure.add_subplot()
        axes.yaxis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
        draw(axes, width)
        buffer = io.StringIO()
        figure.savefig(buffer, format="svg", transparent=True)
    drawing = buffer.getvalue().partition("</defs>")[2]  # past the metadata and a global style
    drawing = re.sub(r'<g id="[^"]*"', "<g", drawing)
    drawing = re.sub(r' d="[^"]*"', lambda path: re.sub(r"(\.\d)\d+", r"\1", path[0]), drawing)
    opening = Markup('<svg viewBox="0 0 {} {}" role="img" aria-label="{}">')
    return opening.format(width, height, title) + Markup(" ".join(drawing.split()))


def _date_axis(axes: Axes, width: int) -> None:
    first, last = axes.get_xlim()
    most = min(width // 65, 12)
    if last - first < 100:
        # Even steps: days of the month would put the 29th against the 1st.
        locator = _dates.DayLocator(interval=int((last - first) // most) + 1, tz=UTC)
    else:
        locator = _dates.AutoDateLocator(tz=UTC, minticks=2, maxticks=most)
    formats, at_zero = ["%Y", "%b", *["%d %b"] * 4], ["", "%Y", *["%d %b"] * 4]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(
        _dates.ConciseDateFormatter(locator, UTC, formats, None, at_zero, show_offset=False)
    )


def _percent(value: float, _: object) -> str:
    return f"{round(value * 100, 8):zg}%".replace("-", "−")
