"""A chart of risk, as SVG to put in the page. No text of a user's goes into it."""

import io
import math
import re
from datetime import date
from typing import TYPE_CHECKING, Any

from gridvigil.models.wording import number
from gridvigil.studies.fleet_report.document import RiskChart
from gridvigil.studies.fleet_report.words import short_month

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The lines differ in dashes too, for a printer with no colour.
_STYLES = (("#1f4e79", "-"), ("#c55a11", "--"))
_SETTINGS: dict[Any, Any] = {"svg.fonttype": "none", "font.size": 8.5, "font.family": "sans-serif"}
_MOST_TICKS = 7
# Two charts would repeat these ids, and nothing refers to them.
_GROUP_ID = re.compile(r'<g id="[^"]*"')


def as_svg(chart: RiskChart) -> str:
    import matplotlib.style
    from matplotlib.figure import Figure

    # With no salt the ids are random. The user's own matplotlib settings must not change the report.
    with matplotlib.style.context(["default", _SETTINGS | {"svg.hashsalt": chart.title}]):
        figure, text = Figure(figsize=(7.0, 2.3), layout="constrained"), io.StringIO()
        _draw(figure.add_subplot(), chart)
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = text.getvalue()
    return _GROUP_ID.sub("<g", svg[svg.index("<svg") :])


def _draw(axes: "Axes", chart: RiskChart) -> None:
    from matplotlib.ticker import MaxNLocator

    places = [time.toordinal() if isinstance(time, date) else time for time in chart.times]
    for line, (colour, dashes) in zip(chart.lines, _STYLES, strict=False):
        values = [math.nan if value is None else value for value in line.values]
        marker = "o" if isinstance(chart.times[0], date) else ""
        axes.plot(
            places, values, color=colour, linestyle=dashes, marker=marker, markersize=3, label=line.name
        )
        if line.ranges:
            low, high = zip(*line.ranges, strict=True)
            axes.fill_between(
                places, low, high, color=colour, alpha=0.12, linewidth=0, label=f"{line.name}: range"
            )
    if isinstance(chart.times[0], date):
        starts = [time for time in chart.times if isinstance(time, date) and time.day == 1]
        ticks = starts[:: math.ceil(len(starts) / _MOST_TICKS) or 1]
        axes.set_xticks([day.toordinal() for day in ticks], [short_month(day) for day in ticks])
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter("{x:.0f}")
        axes.set_xlim(places[0], places[-1])
    # From zero, so that a small change looks small.
    axes.set_ylim(0, max(axes.dataLim.ymax * 1.1, 1))
    axes.yaxis.set_major_formatter(lambda value, _: number(value))
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="y", color="0.88")
    axes.set_axisbelow(True)
    if len(chart.lines) > 1 or chart.lines[0].ranges:
        axes.legend(frameon=False, loc="lower left", bbox_to_anchor=(0, 1), ncols=4, borderaxespad=0)
