"""Writes the channel file, a block of draws at a time."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from starcomp.errors import InputError
from starcomp.importing.axes import Layout, Reading
from starcomp.importing.links import LINKS, Link, Role, Side

BLOCK_ENTRIES = 2**21  # 32 MiB of complex doubles


@dataclass(frozen=True)
class Conversion:
    """Everything that decides the channel file's contents."""

    layout: Layout
    factors: Mapping[Link, float]  # from stored values to physical amplitude gains
    reflecting: int | None  # Kr
    noise_dbm: float | None


def write_channels(path: Path, conversion: Conversion) -> dict[Link, float]:
    """Write `path`, and return the mean power gain per entry of each link."""
    gains = {}
    with h5py.File(path, "w") as file:
        for link in LINKS:
            if readings := [r for r in conversion.layout.readings if r.part.link is link]:
                gains[link] = _write_link(file, link, readings, conversion)
        if conversion.reflecting is not None:
            file["Kr"] = np.int32(conversion.reflecting)
        if conversion.noise_dbm is not None:
            file["noise_dbm"] = conversion.noise_dbm
    return gains


def _write_link(
    file: h5py.File, link: Link, readings: list[Reading], conversion: Conversion
) -> float:
    draws = max(reading.length(Role.DRAW) for reading in readings)
    rows, columns = map(conversion.layout.length, (link.rows, link.columns))
    factor = conversion.factors[link]
    exact_in_single = factor == 1 and all(reading.part.variable.is_single for reading in readings)
    dtype = np.complex64 if exact_in_single else np.complex128
    real, imaginary = (
        file.create_dataset(link.symbol + suffix, (draws, rows, columns), np.finfo(dtype).dtype)
        for suffix in ("_re", "_im")
    )

    energy = 0.0
    step = max(1, BLOCK_ENTRIES // (rows * columns))
    for first in range(0, draws, step):
        span = slice(first, min(first + step, draws))
        # A side without a direct link keeps its zeros.
        block: NDArray[Any] = np.zeros((span.stop - first, rows, columns), dtype)
        for reading in readings:
            block[:, :, _columns(reading)] = _read_draws(reading, span)
        block *= factor
        real[span], imaginary[span] = block.real, block.imag
        energy += float(np.square(np.abs(block), dtype=np.float64).sum())
    return energy / math.prod(real.shape)


def _columns(reading: Reading) -> slice:
    count = reading.length(reading.part.link.columns)
    return slice(-count, None) if reading.part.side is Side.TRANSMITTING else slice(count)


def _read_draws(reading: Reading, span: slice) -> NDArray[Any]:
    """Return (draws, rows, columns); a fixed matrix comes as one draw."""
    part, positions = reading.part, reading.positions
    index = tuple(
        span if axis == positions.get(Role.DRAW) else slice(0, length)
        for axis, length in enumerate(part.variable.shape)
    )
    try:
        stored = part.variable.read(index)
    except OSError as error:
        raise InputError(f"{part} is damaged: {error}") from error

    order = [positions[role] for role in part.link.roles if role in positions]
    shape = (-1, reading.length(part.link.rows), reading.length(part.link.columns))
    block: NDArray[Any] = np.moveaxis(stored, order, range(len(order))).reshape(shape)
    _require_finite(block, reading, span.start)
    return block.conj() if part.conjugate else block


def _require_finite(block: NDArray[Any], reading: Reading, first_draw: int) -> None:
    finite = np.isfinite(block)
    if finite.all():
        return
    draw, row, column = map(int, np.unravel_index(finite.argmin(), block.shape))
    problem = "NaN" if np.isnan(block[draw, row, column]) else "an infinity"
    place = dict(zip(reading.part.link.roles, (first_draw + draw, row, column), strict=True))
    where = ", ".join(f"{role.value} {place[role] + 1}" for role in reading.roles)
    raise InputError(
        f"{reading.part} has {problem} at {where or 'entry 1'} (counting from 1); "
        "repair or remove that draw and save again"
    )
