"""The model's layout, seen from above."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from starcomp.curves import split
from starcomp.errors import InputError
from starcomp.grid import swept_keys
from starcomp.plots.figure import COLUMN_WIDTH, add_legend, style
from starcomp.plots.looks import LOOKS
from starcomp.plots.panels import label_axes, panel_figure
from starcomp.result import Result, StrPath
from starcomp.selection import Where, column, select
from starcomp.text import show

LABEL_ROOM = 0.5  # inches, for an axis's numbers and label
PLACES = ("fc", "surface", "center_r", "center_t")
KEYS = ["radius", *(f"{place}_{axis}" for place in PLACES for axis in "xyz")]


@style()
def geometry_figure(path: StrPath, *, where: Where | None = None) -> Figure:
    """The fusion centre, the surface and the devices' two circles; a panel for each layout."""
    result = select(path, where)
    if result.channel_file is not None:
        raise InputError(
            f"{path} ran on the channels in {result.channel_file}, so the model's geometry does "
            "not apply; draw another kind of figure"
        )
    groups = split(result, [key for key in swept_keys(result) if key in (*KEYS, "placement")])
    figure = panel_figure(result, groups)
    for group, axes in zip(groups, figure.axes, strict=True):
        _draw(axes, group.result, result)
    _fit_height(figure)
    label_axes(figure, "$y$ (m)", "$x$ (m)")
    add_legend(figure)
    # Laid out first and then frozen: with a fixed aspect, the layout engine clips labels.
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    for axes in figure.axes:
        axes.set_aspect("equal")
    return figure


def _fit_height(figure: Figure) -> None:
    """A metre is as long on both axes, so the layout's proportions set the figure's."""
    first = figure.axes[0]
    spec = first.get_subplotspec()
    rows, columns = spec.get_geometry()[:2] if spec else (1, 1)
    extents = Bbox.union([axes.dataLim for axes in figure.axes])
    scene = extents.padded(0.06 * max(extents.size))
    first.set(xlim=scene.intervalx, ylim=scene.intervaly)
    panel = (COLUMN_WIDTH - LABEL_ROOM) / columns * min(scene.height / scene.width, 1)
    title = 0.2 * len(first.get_title().splitlines())
    figure.set_figheight(LABEL_ROOM + rows * (panel + title))


def _draw(axes: Axes, layout: Result, whole: Result) -> None:
    """With y to the right, since the default layout is long that way."""
    at = {key: float(column(layout, key)[0]) for key in KEYS}

    def label(name: str, place: str) -> str:
        heights = np.unique(column(whole, f"{place}_z"))
        return f"{name}, $z$ = {show(heights[0])} m" if len(heights) == 1 else name

    fc, surface = (at["fc_y"], at["fc_x"]), (at["surface_y"], at["surface_x"])
    axes.plot(*zip(fc, surface, strict=True), color="0.6", linewidth=0.5)
    axes.plot(*fc, "k^", markersize=6, label=label("Fusion centre", "fc"))
    axes.plot(*surface, "ks", markersize=4, zorder=3, label=label("Surface", "surface"))
    angles = np.linspace(0, 2 * np.pi, 97)
    sides = {"center_r": "Reflecting side", "center_t": "Transmitting side"}
    for (place, name), look in zip(sides.items(), LOOKS, strict=False):
        y = at[f"{place}_y"] + at["radius"] * np.sin(angles)
        x = at[f"{place}_x"] + at["radius"] * np.cos(angles)
        rim = {**look, "markersize": 3, "markevery": (6, 12), "label": label(name, place)}
        if column(layout, "placement")[0] == "disc":
            axes.fill(y, x, color=look["color"], alpha=0.25, linewidth=0)
            rim["marker"] = ""
        axes.plot(y, x, **rim)
