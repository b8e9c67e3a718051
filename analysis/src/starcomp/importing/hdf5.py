"""MATLAB's v7.3 and Octave's -hdf5 formats. Values stay on disk until a block is asked for."""

from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from starcomp.importing import variables
from starcomp.importing.variables import Entry, Index, Variable

_MATLAB_NUMBERS = {"double", "single"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}
_OCTAVE_OTHERS = {"cell": variables.CELL, "struct": variables.STRUCT_ARRAY}


def matlab_entries(group: h5py.Group, prefix: str = "") -> Iterator[tuple[str, Entry]]:
    for key, item in group.items():
        if key.startswith("#"):  # where MATLAB keeps the contents of cells and objects
            continue
        name = prefix + key
        matlab_class = _text(item.attrs.get("MATLAB_class", ""))
        if "MATLAB_sparse" in item.attrs:
            yield name, variables.SPARSE
        elif "MATLAB_empty" in item.attrs:
            yield name, variables.EMPTY
        elif matlab_class in _MATLAB_NUMBERS:
            yield name, _column_major(item)
        elif matlab_class != "struct":
            yield name, variables.CELL if matlab_class == "cell" else variables.NOT_NUMERIC
        elif all("MATLAB_class" in field.attrs for field in item.values()):
            yield from matlab_entries(item, name + ".")
        else:  # the fields of a struct array are references, without a class
            yield name, variables.STRUCT_ARRAY


def is_octave(file: h5py.File) -> bool:
    return any(item is not None and "OCTAVE_NEW_FORMAT" in item.attrs for item in file.values())


def octave_entries(group: h5py.Group, prefix: str = "") -> Iterator[tuple[str, Entry]]:
    for key, item in group.items():
        name = prefix + key
        octave_type = _text(item["type"][()])
        if "OCTAVE_EMPTY_MATRIX" in item.attrs:
            yield name, variables.EMPTY
        elif octave_type == "scalar struct":
            yield from octave_entries(item["value"], name + ".")
        elif octave_type.startswith("sparse"):
            yield name, variables.SPARSE
        elif octave_type.endswith(("matrix", "scalar")) and not octave_type.startswith("bool"):
            yield name, _column_major(item["value"])
        else:
            yield name, _OCTAVE_OTHERS.get(octave_type, variables.NOT_NUMERIC)


def _column_major(dataset: h5py.Dataset) -> Variable:
    """Both programs store the axes reversed, and a complex number as the fields real, imag."""
    is_complex = dataset.dtype.names is not None
    dtype = np.result_type(dataset.dtype["real"], np.complex64) if is_complex else dataset.dtype

    def read(index: Index) -> NDArray[Any]:
        stored = np.asarray(dataset[index[::-1]]).T
        if not is_complex:
            return stored
        block = np.empty_like(stored, dtype=dtype)
        block.real, block.imag = stored["real"], stored["imag"]
        return block

    return Variable(dataset.shape[::-1], dtype, read)


def _text(value: str | bytes) -> str:
    return value.decode() if isinstance(value, bytes) else value
