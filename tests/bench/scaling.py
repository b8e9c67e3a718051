"""More ranks and more solves."""

from statistics import median

from tools import Run, table


def ranks(folder):
    """One rank and two, alternating, with start-up included."""
    job = "realizations = 100"
    pairs = [(Run(folder, job, 1), Run(folder, job, 2)) for _ in range(3)]
    ratios = [one.seconds / two.seconds for one, two in pairs]
    table(
        "Two ranks against one, 400 solves at the defaults",
        ["median speed-up", "of", "peak MB of a rank"],
        [
            [
                f"{median(ratios):.2f}",
                ", ".join(f"{ratio:.2f}" for ratio in ratios),
                f"{max(run.megabytes for pair in pairs for run in pair):.0f}",
            ]
        ],
    )
