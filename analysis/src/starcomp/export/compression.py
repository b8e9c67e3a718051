"""A compressed copy of a result, in the same layout."""

from math import prod
from pathlib import Path

import h5py
import numpy as np

from starcomp import hdf5
from starcomp.result import Result

CHUNK_BYTES = 1 << 20
SMALLEST_COMPRESSED = 4096  # bytes; below it a chunk's index costs more than is saved
SCALE_ATTRIBUTES = {"CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST"}


def compress(result: Result, out: Path) -> None:
    """Uses only shuffle and gzip, which every HDF5 library has."""
    with (
        result.open() as source,
        h5py.File(out, "w", libver=("earliest", "v108"), locking=False) as target,
    ):
        _copy_group(source, target)


def _copy_group(source: h5py.Group, target: h5py.Group) -> None:
    _copy_attributes(source, target)
    fields = hdf5.fields_of(source)
    # A run writes `status` last. Copied first, it vouches only for what is then complete.
    for name in sorted(fields, key=lambda name: name != "status"):
        _copy_dataset(source[name], target, name)
        if fields[name].is_scale:
            target[name].make_scale(name)
    for name, field in fields.items():
        for axis, scale in enumerate(() if field.is_scale else field.dims):
            target[name].dims[axis].attach_scale(target[scale])
    for name in source:
        if name not in fields:
            _copy_group(source[name], target.create_group(name))


def _copy_dataset(source: h5py.Dataset, group: h5py.Group, name: str) -> None:
    if source.shape == () or source.nbytes < SMALLEST_COMPRESSED:
        target = group.create_dataset(name, data=np.asarray(source[()], dtype=source.dtype))
    else:
        chunks = _chunks(source.shape, source.dtype.itemsize)
        target = group.create_dataset(
            name, source.shape, source.dtype, chunks=chunks, compression="gzip", shuffle=True
        )
        for chunk in target.iter_chunks():
            target[chunk] = source[chunk]
    _copy_attributes(source, target)


def _copy_attributes(source: h5py.HLObject, target: h5py.HLObject) -> None:
    for name in source.attrs:
        if name not in SCALE_ATTRIBUTES:
            target.attrs[name] = source.attrs[name]


def _chunks(shape: tuple[int, ...], item_bytes: int) -> tuple[int, ...]:
    """Whole trailing axes, as far as they fit: readers take a point or a draw at a time."""
    return tuple(
        max(1, min(length, CHUNK_BYTES // (item_bytes * prod(shape[axis + 1 :]))))
        for axis, length in enumerate(shape)
    )
