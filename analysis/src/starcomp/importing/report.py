"""Tells the user how the variables were read, and how to run a job on the result."""

import math
from collections.abc import Mapping
from pathlib import Path

from starcomp.importing.axes import Reading
from starcomp.importing.channel_file import Conversion
from starcomp.importing.links import DIRECT, Link, Role

_DEFAULT_NOISE_DBM = -80.0  # the engine's


def account(output: Path, conversion: Conversion, gains: Mapping[Link, float]) -> str:
    layout = conversion.layout
    lines = [_how_read(reading, conversion) for reading in layout.readings]
    lines.append(
        f"wrote {output}: realizations = {layout.length(Role.DRAW)}, "
        f"devices K = {layout.length(Role.DEVICE)}, elements M = {layout.length(Role.ELEMENT)}, "
        f"antennas N = {layout.length(Role.ANTENNA)}"
        + ("" if DIRECT in gains else ", no direct link")
    )
    levels = (f"{link.name} {_decibels(gain)}" for link, gain in gains.items())
    lines.append("mean gain per entry: " + ", ".join(levels))
    return "\n".join(lines)


def job_text(output: Path, conversion: Conversion) -> str:
    """A job that runs as it is, with a line for each thing that the file leaves open."""
    noise_dbm = conversion.noise_dbm
    sides, noise = [], []
    if conversion.reflecting is None:
        sides = ["Kr = K/2  ; CHECK: the first Kr devices are on the reflecting side"]
    if noise_dbm is None:
        noise_dbm = _DEFAULT_NOISE_DBM
        noise = [f"noise_dbm = {noise_dbm:g}  ; CHECK: the noise power at each antenna"]
    lines = [
        "[run]",
        f"channels = {output}  ; relative to this job file",
        "",
        "[sweep]",
        *sides,
        "snr_db = 5, 15, 25  ; each device's power limit in dBm, given the offset below",
        "",
        "[model]",
        *noise,
        f"snr_offset_db = {0 - noise_dbm:.12g}  ; minus noise_dbm; with 0, snr_db is P over noise",
    ]
    return "\n".join(lines)


def _how_read(reading: Reading, conversion: Conversion) -> str:
    part = reading.part
    facts = [f"{part.option} {part}: read as {reading}"]
    if reading.length(Role.DRAW) < conversion.layout.length(Role.DRAW):
        facts.append("the same in every draw")
    if part.variable.dtype.kind != "c":
        facts.append("real-valued")
    if part.conjugate:
        facts.append("conjugated")
    if conversion.factors[part.link] != 1:
        facts.append(f"multiplied by {conversion.factors[part.link]:.4g}")
    return ", ".join(facts)


def _decibels(gain: float) -> str:
    return f"{10 * math.log10(gain):.1f} dB" if gain > 0 else "zero"
