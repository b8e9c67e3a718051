"""Arranges a result's flat list of points along the keys that vary."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from starcomp.result import Result
from starcomp.selection import distinct

GAP = -1


@dataclass(frozen=True, eq=False)
class Grid:
    axes: dict[str, NDArray[Any]]  # the values of each swept key
    rows: NDArray[np.intp]  # over the axes: a place in `Result.points`, or GAP


def varying_keys(result: Result) -> list[str]:
    return [key for key in result.keys if len(distinct(result.values[key])) > 1]


def swept_keys(result: Result) -> list[str]:
    """The keys that vary by themselves, which a Kr that only follows K does not."""
    K, Kr = result.values["K"], result.values["Kr"]
    follows = len(set(zip(K, Kr, strict=True))) == len(set(K))
    return [key for key in varying_keys(result) if not (key == "Kr" and follows)]


def grid_of(result: Result) -> Grid:
    axes = {key: distinct(result.values[key]) for key in swept_keys(result)}
    if not axes:
        return Grid(axes, np.zeros((), dtype=np.intp))
    rows = np.full([len(axis) for axis in axes.values()], GAP, dtype=np.intp)
    places = tuple(_places(result.values[key], axis) for key, axis in axes.items())
    rows[places] = np.arange(len(result.points))
    return Grid(axes, rows)


def along_fewest_axes(grid: Grid, values: NDArray[Any]) -> tuple[list[str], NDArray[Any]]:
    """Lays a value of each point over only the axes that it depends on, with NaN in gaps."""
    rows = grid.rows
    names = list(grid.axes)
    for axis in reversed(range(rows.ndim)):
        chosen = rows.max(axis=axis, keepdims=True)
        if np.all((values[rows] == values[chosen]) | (rows == GAP)):
            rows = chosen.squeeze(axis)
            del names[axis]
    laid = values[rows]
    return names, np.where(rows == GAP, np.nan, laid) if np.any(rows == GAP) else laid


def _places(values: NDArray[Any], axis: NDArray[Any]) -> NDArray[np.intp]:
    order = np.argsort(axis)
    return order[np.searchsorted(axis, values, sorter=order)]
