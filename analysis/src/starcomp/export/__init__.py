"""Writes a result in the forms that other tools and data repositories take."""

from starcomp.export.dataset import write_dataset
from starcomp.export.latex import write_latex
from starcomp.export.matlab import write_mat
from starcomp.export.pgfplots import write_pgfplots
from starcomp.export.tables import write_csv, write_solves

__all__ = [
    "write_csv",
    "write_dataset",
    "write_latex",
    "write_mat",
    "write_pgfplots",
    "write_solves",
]
