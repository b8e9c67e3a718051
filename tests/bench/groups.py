"""One solve across several ranks."""

import re

from speed import SOLVE
from tools import BUILD, Run, output_of, rows_of, table


def job_of(size, iterations, ranks=1):
    keys = {"K": size, "M": size, "N": size, "max_iterations": iterations, "ranks_per_solve": ranks}
    lines = [f"{key} = {value}" for key, value in keys.items()]
    return "\n".join([*lines, "schemes = ao-bpc", "realizations = 1", "epsilon = 0"])


def crossover(folder):
    rows = []
    for size, iterations in ((64, 3000), (128, 1000), (256, 400), (512, 150), (1024, 50)):
        one, two = (Run(folder, job_of(size, iterations, n), n)["seconds"].sum() for n in (1, 2))
        rows.append([size, f"{one / two:.2f}"])
    table("Speed of one solve on two ranks over one", ["K = M = N", "ratio"], rows)


def large(folder):
    iterations = 30
    rows = []
    for ranks in (1, 2, 4):
        idle = Run(folder, job_of(4, 1, ranks), ranks).megabytes
        done = Run(folder, job_of(2048, iterations, ranks), ranks)
        said = output_of(BUILD / "starcomp", "check", folder / "job.ini")
        predicted = re.search(r"memory per rank +(.*)", said)[1]
        seconds, mse = done["seconds"].sum(), done["mse"].sum()
        rows.append(
            [
                ranks,
                f"{seconds:.1f}",
                f"{mse:.8g}",
                f"{done.megabytes:.0f}",
                f"{done.megabytes - idle:.0f}",
                predicted,
            ]
        )
    heading = ["ranks_per_solve", "seconds", "MSE", "peak MB", "above idle", "`check` says"]
    table(f"K = M = N = 2048, {iterations} iterations", heading, rows)
    ((*_, ours, plain, difference),) = rows_of(SOLVE, job_of(2048, 12), 1)
    table(
        "Its first 12 iterations against plain C",
        ["starcomp s", "plain C s", "MSE differs by"],
        [[f"{ours:.1f}", f"{plain:.1f}", f"{difference:.0e}"]],
    )
