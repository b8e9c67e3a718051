"""MATLAB's formats up to v7, which SciPy reads whole."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse

from starcomp.importing import variables
from starcomp.importing.variables import Entry


def read_mat5(path: Path) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    for name, value in scipy.io.loadmat(str(path), appendmat=False).items():
        if not name.startswith("__"):  # SciPy's names for the header
            entries.update(_flatten(name, value))
    return entries


def _flatten(name: str, value: object) -> Iterator[tuple[str, Entry]]:
    if scipy.sparse.issparse(value):
        yield name, variables.SPARSE
    elif type(value) is not np.ndarray:  # objects and function handles are subclasses
        yield name, variables.NOT_NUMERIC
    elif value.dtype.names is None:
        yield name, variables.CELL if value.dtype.kind == "O" else variables.in_memory(value)
    elif value.size != 1:
        yield name, variables.STRUCT_ARRAY
    else:
        for field in value.dtype.names:
            yield from _flatten(f"{name}.{field}", value[field].item())
