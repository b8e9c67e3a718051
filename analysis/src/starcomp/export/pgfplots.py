"""A table of curves for pgfplots' `\\addplot table`."""

import numpy as np

from starcomp.curves import choose_axis, curves_along
from starcomp.export.escaping import for_latex, one_line
from starcomp.output import new_file
from starcomp.progress import progress_of
from starcomp.result import Result, StrPath
from starcomp.selection import Where, select
from starcomp.summary import summary_of
from starcomp.text import show

SUFFIXES = {"mean": "", "half_width": "-ci", "n": "-n"}


def write_pgfplots(
    path: StrPath,
    out: StrPath,
    *,
    x: str | None = None,
    where: Where | None = None,
    quantity: str = "mse",
    overwrite: bool = False,
) -> None:
    """A row for each point: the keys, then `SCHEME`, `SCHEME-ci` and `SCHEME-n` for each scheme.

    Rows run along `x`. An empty line, at which pgfplots lifts the pen, ends each curve.
    """
    with new_file(out, overwrite, path) as draft:
        result = select(path, where)
        x = choose_axis(result, x)
        curves = [_rows(group.result, x, quantity) for group in curves_along(result, x)]
        columns = [scheme + suffix for scheme in result.schemes for suffix in SUFFIXES.values()]
        lines = [
            f"% {one_line(result.path.name)}: {progress_of(result)}",
            f"% SCHEME is the mean {quantity}, -ci its 95% half-width, and -n its draws.",
            " ".join([*result.keys, *columns]),
            "\n\n".join(curves),
        ]
        draft.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _rows(result: Result, x: str | None, quantity: str) -> str:
    summary = summary_of(result, quantity)
    numbers = np.stack([summary[name].values for name in SUFFIXES], axis=-1)
    order = np.arange(len(result.points))
    if x is not None and result.values[x].dtype.kind != "U":
        order = np.argsort(result.values[x])
    return "\n".join(
        " ".join(map(_cell, [*(result.values[key][i] for key in result.keys), *numbers[i].flat]))
        for i in order
    )


def _cell(value: object) -> str:
    if not isinstance(value, str):
        return show(value)
    return value if value.replace("-", "").isalnum() else f"{{{for_latex(value)}}}"
