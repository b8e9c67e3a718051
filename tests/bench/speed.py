"""ao-bpc against the plain C, NumPy and Octave versions."""

import sys

import numpy as np
from tools import BUILD, HERE, PAPER_SWEEPS, Run, output_of, rows_of, table

SOLVE = BUILD / "tests/bench_solve"
HEADING = ["K/Kr/M/N", "dB", "draws", "starcomp µs", "plain C µs", "ratio", "MSE differs by"]


def against_plain(job, seconds, *kernels, **env):
    rows = rows_of(SOLVE, job + "\nseed = 2024", seconds, *kernels, **env)
    return [
        [
            "/".join(f"{size:.0f}" for size in sizes),
            f"{snr:g}",
            f"{draws:.0f}",
            f"{1e6 * ours / iterations:.1f}",
            f"{1e6 * plain / iterations:.1f}",
            f"{plain / ours:.2f}",
            f"{worst:.0e}",
        ]
        for *sizes, snr, draws, iterations, ours, plain, worst in rows
    ]


def solve(folder):
    """Per iteration, on one core."""
    rows = against_plain("", 12)
    for size in (16, 24, 32, 48, 96, 128, 192, 256):
        rows += against_plain(f"K = {size}\nM = {size}\nN = {size}", 1.5)
    for K, M, N in ((16, 256, 16), (256, 16, 16), (16, 16, 256), (256, 256, 16)):
        rows += against_plain(f"K = {K}\nM = {M}\nN = {N}", 1.5)
    table("ao-bpc against plain C, per iteration", HEADING, rows)

    job = "realizations = 2\nschemes = ao-bpc\nsave = channels\nseed = 2024"
    rows = []
    for name, words in (
        ("NumPy", [sys.executable, HERE / "numpy_ao.py"]),
        ("Octave", ["octave-cli", "--norc", "--quiet", HERE / "octave_ao.m"]),
    ):
        ours = Run(folder, job)
        iterations, seconds, mse = np.transpose(rows_of(*words, ours.path))
        rows.append(
            [
                name,
                f"{1e6 * seconds.sum() / iterations.sum():.0f}",
                f"{seconds.sum() / ours['seconds'].sum():.0f}",
                f"{np.abs(mse / ours['mse'].ravel() - 1).max():.0e}",
            ]
        )
    table("Scripts at 64/32/64/64", ["", "µs", "ratio to starcomp", "MSE differs by"], rows)


def accuracy(_):
    rows = against_plain("snr_db = -10, 0, 5, 25, 35, 45", 4)
    table("Agreement with the direct computation; the worst draw", HEADING, rows)


def sweeps(_):
    """Every point of the paper's sweeps, also with both programs held to AVX2."""
    jobs = [(HERE.parents[1] / f"jobs/paper/{name}.ini").read_text() for name in PAPER_SWEEPS]
    sets = [("default", (), {})]
    if "avx512" in output_of(BUILD / "starcomp", "--version"):
        sets.append(("AVX2", ("avx2",), {"OPENBLAS_CORETYPE": "Haswell"}))
    rows = []
    for name, kernels, env in sets:
        found = [row for job in jobs for row in against_plain(job, 0.8, *kernels, **env)]
        found.sort(key=lambda row: float(row[5]))
        slowest, median = found[0], found[len(found) // 2]
        rows.append([name, f"{slowest[5]} at {slowest[0]}, {slowest[1]} dB", median[5]])
    table("Ratio to plain C over the paper's sweeps", ["kernels", "lowest", "median"], rows)


def peak(_):
    """The direct algorithm's arithmetic is its zgemm, zherk and zposv."""
    ((rate,),) = rows_of(BUILD / "tests/bench_loop")
    ((*_, iterations, ours, plain, _),) = rows_of(SOLVE, "seed = 2024", 6)
    direct = 8 * 64**3 + 4 * 64**3 + 4 * 64**3 / 3
    table(
        "The core's peak, and the direct algorithm's flops over each program's time",
        ["peak GFLOP/s", "plain C", "starcomp"],
        [[f"{rate:.0f}", *(f"{direct * iterations / t / 1e9 / rate:.0%}" for t in (plain, ours))]],
    )
