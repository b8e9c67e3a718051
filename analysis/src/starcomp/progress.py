"""Counts a result's solves by how they ended, and says why some were not run."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from starcomp import stats
from starcomp.result import Result, Status


@dataclass(frozen=True)
class Progress:
    total: int
    solved: int  # converged or capped: these make the statistics
    capped: int
    failed: int
    unneeded: int  # not run, since their point met the precision target
    unfinished: int  # not run for any other reason
    shard: tuple[int, int]

    @property
    def counts(self) -> dict[str, int]:
        return {name: value for name, value in vars(self).items() if name != "shard"}

    @property
    def omissions(self) -> list[str]:
        """What the statistics lack, a phrase each; empty for a sound and complete result."""
        index, count = self.shard
        phrases = []
        if self.unfinished and count > 1:
            phrases.append(f"{self.unfinished:,} are not in this file, shard {index}/{count}")
        elif self.unfinished:
            phrases.append(f"{self.unfinished:,} are not run yet")
        if self.failed:
            phrases.append(f"{self.failed:,} failed numerically and are left out")
        return phrases

    def __str__(self) -> str:
        phrases = [f"{self.solved:,} of {self.total:,} solves are used", *self.omissions]
        if self.capped:
            phrases[0] += f", of which {self.capped:,} stopped at max_iterations"
        if self.unneeded:
            phrases.append(f"{self.unneeded:,} were not needed for the precision target")
        return "; ".join(phrases)


def progress_of(result: Result) -> Progress:
    by_status = dict.fromkeys(Status, 0)
    unneeded = 0
    for block in result.blocks():
        status = block.read("status")
        for code in Status:
            by_status[code] += int(np.count_nonzero(status == code))
        unneeded += int(np.count_nonzero(status[_meets_target(block)] == Status.NOT_RUN))
    return Progress(
        total=len(result.points) * len(result.schemes) * result.realizations,
        solved=by_status[Status.CONVERGED] + by_status[Status.CAPPED],
        capped=by_status[Status.CAPPED],
        failed=by_status[Status.FAILED],
        unneeded=unneeded,
        unfinished=by_status[Status.NOT_RUN] - unneeded,
        shard=result.shard,
    )


def _meets_target(block: Result) -> NDArray[np.bool_]:
    """By point: every scheme has the same first draws, enough of them, and a narrow interval."""
    target = float(block.job.get("target_relative_error", 0))
    if target == 0:
        return np.zeros(len(block.points), dtype=bool)
    block = replace(block, schemes=block.stored_schemes)
    status = block.read("status")
    ran = status != Status.NOT_RUN
    draws = ran.sum(axis=-1).max(axis=-1)
    unbroken = (ran == (np.arange(block.realizations) < draws[:, None, None])).all(axis=(1, 2))
    mean, half_width, _ = stats.mean_interval(block.samples("mse", status))
    narrow = (half_width <= target * mean).all(axis=-1)
    return np.asarray(unbroken & narrow & (draws >= int(block.job["min_realizations"])))
