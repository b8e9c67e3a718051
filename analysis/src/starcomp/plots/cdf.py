"""The distribution over the draws."""

import numpy as np
from matplotlib.figure import Figure

from starcomp.curves import curves_along
from starcomp.plots import labels
from starcomp.plots.figure import style
from starcomp.plots.panels import arrange, finish
from starcomp.plots.scales import Scale, scale_of_values, set_scale
from starcomp.result import StrPath
from starcomp.selection import Where, select
from starcomp.stats import Floats

MOST_STEPS = 1000


@style()
def cdf_figure(
    path: StrPath,
    *,
    where: Where | None = None,
    quantity: str = "mse",
    xscale: Scale | None = None,
) -> Figure:
    """The empirical distribution of the MSE for each point and scheme."""
    result = select(path, where)
    result.check_quantity(quantity)
    figure, curves = arrange(result, curves_along(result, None))
    drawn = []
    for curve in curves:
        at, share = _staircase(curve.result.samples(quantity, curve.result.read("status")).ravel())
        curve.axes.plot(at, share, markevery=curve.markevery if len(at) else None, **curve.look)
        drawn.append(at)

    axes = figure.axes[0]
    set_scale(axes, "x", xscale or scale_of_values(np.concatenate(drawn)))
    axes.set_ylim(-0.03, 1.03)
    return finish(figure, result, labels.axis_label(result, quantity), "Empirical CDF")


def _staircase(samples: Floats) -> tuple[Floats, Floats]:
    """Both corners of each step. A large sample gives only `MOST_STEPS` of them."""
    ordered = np.sort(samples[~np.isnan(samples)])
    n = len(ordered)
    ranks = np.rint(np.linspace(0, n - 1, min(n, MOST_STEPS))).astype(np.intp)
    return np.repeat(ordered[ranks], 2), np.column_stack([ranks, ranks + 1]).ravel() / max(n, 1)
