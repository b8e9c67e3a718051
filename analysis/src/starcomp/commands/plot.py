"""`starcomp-analyze plot`."""

from argparse import Namespace
from collections.abc import Callable

from matplotlib.figure import Figure

from starcomp import plots
from starcomp.commands import options as shared
from starcomp.output import check_file
from starcomp.plots.figure import check_format

KINDS: dict[str, Callable[..., Figure]] = {
    "mse": plots.mse_figure,
    "convergence": plots.convergence_figure,
    "cdf": plots.cdf_figure,
    "geometry": plots.geometry_figure,
}


def register(subparsers: shared.Subparsers) -> None:
    parser = subparsers.add_parser(
        "plot",
        help="draw MSE curves, convergence, CDFs or the geometry",
        description="Draw a figure of IEEE column width. Bars and bands are 95% intervals.",
    )
    shared.add_output(parser, "a .pdf, .svg or .png file")
    parser.add_argument("--kind", choices=KINDS, default="mse", help="(default: mse)")
    shared.add_selection(parser)
    shared.add_axis(parser)
    for name in ("--xscale", "--yscale"):
        parser.add_argument(name, choices=["linear", "log"], help="(default: by the data)")
    parser.set_defaults(handler=run)


def run(options: Namespace) -> int:
    draw = KINDS[options.kind]
    keywords = shared.keywords(
        options, draw, f"a {options.kind} figure", "x", "quantity", "xscale", "yscale"
    )
    check_format(options.output)
    check_file(options.output, options.overwrite, options.result)
    plots.save_figure(draw(options.result, **keywords), options.output, overwrite=options.overwrite)
    shared.report_progress(options)
    return 0
