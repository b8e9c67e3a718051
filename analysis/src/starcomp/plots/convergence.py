"""The mean MSE against the iteration."""

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from starcomp import stats
from starcomp.arrays import saved_arrays
from starcomp.curves import curves_along
from starcomp.plots.figure import style
from starcomp.plots.panels import arrange, finish
from starcomp.plots.scales import Scale, scale_of_values, set_scale
from starcomp.result import BLOCK_VALUES, Result, StrPath
from starcomp.selection import Where, column, select
from starcomp.stats import Floats

MOST_VERTICES = 600


@style()
def convergence_figure(
    path: StrPath,
    *,
    where: Where | None = None,
    xscale: Scale | None = None,
    yscale: Scale | None = None,
) -> Figure:
    """The mean trace of each point and scheme, with its 95% band. It needs `save = traces`.

    A solve that has stopped keeps its last MSE, so each iteration averages the same draws.
    """
    result = select(path, where)
    figure, curves = arrange(result, curves_along(result, None))
    means = []
    for curve in curves:
        mean, half_width = _mean_trace(curve.result)
        kept = _vertices(len(mean))
        at, mean, half_width = kept + 1, mean[kept], half_width[kept]
        curve.axes.plot(at, mean, markevery=curve.markevery if len(at) > 1 else None, **curve.look)
        curve.axes.fill_between(
            at, mean - half_width, mean + half_width, color=curve.look["color"], alpha=0.15, lw=0
        )
        means.append(mean)

    axes = figure.axes[0]
    set_scale(axes, "x", xscale or ("log" if max(map(len, means)) > 50 else "linear"))
    set_scale(axes, "y", yscale or scale_of_values(np.concatenate(means)))
    staged = "adaptive" in column(result, "protocol") or column(result, "phase_bits").any()
    estimated = column(result, "csi_error").any()
    return finish(
        figure,
        result,
        "Iteration of the last stage" if staged else "Iteration",
        "MSE as designed from the estimates" if estimated else "MSE",
    )


def _mean_trace(result: Result) -> tuple[Floats, Floats]:
    """Of one point and scheme, up to the last iteration that any solve reached."""
    traces = saved_arrays(result, "traces")["trace"][0]
    length = traces.shape[1]
    step = max(1, BLOCK_VALUES // length)
    n, longest, mean, scatter = 0, 0, np.zeros(length), np.zeros(length)
    for first in range(0, len(traces), step):
        block = traces[first : first + step].values
        block = block[~np.isnan(block[:, 0])]
        if len(block) == 0:
            continue
        lengths = stats.count(block)
        longest = max(longest, int(lengths.max()))
        block = np.where(np.isnan(block), block[np.arange(len(block)), lengths - 1, None], block)
        # Chan's update, which joins the moments of two samples without cancellation.
        shift = block.mean(axis=0) - mean
        scatter += len(block) * (block.var(axis=0) + shift**2 * n / (n + len(block)))
        n += len(block)
        mean += shift * len(block) / n
    return mean[:longest], stats.half_width(scatter[:longest], n)


def _vertices(length: int) -> NDArray[np.intp]:
    """Indices that outline a trace on either scale, in a file of modest size."""
    if length <= MOST_VERTICES:
        return np.arange(length)
    both = [space(1, length, MOST_VERTICES // 2) for space in (np.linspace, np.geomspace)]
    return np.unique(np.rint(both)).astype(np.intp) - 1
