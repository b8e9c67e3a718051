"""Load, summarise, plot and export the results of starcomp."""

from starcomp.arrays import channels, solutions, traces
from starcomp.errors import IncompleteWarning, InputError
from starcomp.loading import job_keys, load
from starcomp.summary import summarize

__all__ = [
    "IncompleteWarning",
    "InputError",
    "channels",
    "job_keys",
    "load",
    "solutions",
    "summarize",
    "traces",
]
