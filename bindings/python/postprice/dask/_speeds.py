# SPDX-License-Identifier: MIT
"""Learns from finished tasks how fast workers are, and how far sizes can be trusted.

The library's own learning times tickets. Dask reports how long each task computed, also for those
that it placed itself, and that is better evidence.

Each task gives a rate, log(size / seconds). Workers that state a speed fix the unit of sizes. The
others share one usual rate, and a worker gets its own only when its tasks clearly differ from it.
"""

from __future__ import annotations

import math
import statistics
from collections import deque
from typing import Generic, Hashable, Mapping, NamedTuple, TypeVar

_Worker = TypeVar("_Worker", bound=Hashable)

# A shorter task measures Python and the operating system rather than the worker.
MIN_SECONDS = 0.005
TASKS_REMEMBERED = 40
# Errors and differences are natural logarithms. Until tasks show the error of sizes, it is this.
FIRST_ERROR = 0.5
ERROR_KNOWN_AFTER = 4
# A speed is told from the usual one if they differ by this many standard errors, and by this much.
SIGNIFICANCE = 2.5
MIN_DIFFERENCE = 0.15


class _Summary(NamedTuple):
    tasks: int
    rate: float
    """The mean of log(size / seconds)."""
    squares: float = 0.0
    """The sum of the squared differences from that mean."""


class _Record:
    """The values of log(size / seconds) of one worker's last tasks."""

    def __init__(self) -> None:
        self._rates: deque[float] = deque(maxlen=TASKS_REMEMBERED)
        self._summary: _Summary | None = None
        self.last_seen = 0

    def add(self, rate: float, number: int) -> None:
        self._rates.append(rate)
        self._summary, self.last_seen = None, number

    def summary(self) -> _Summary:
        if self._summary is None:
            mean = statistics.fmean(self._rates)
            squares = sum((rate - mean)**2 for rate in self._rates)
            self._summary = _Summary(len(self._rates), mean, squares)
        return self._summary


class Speeds(Generic[_Worker]):
    def __init__(self) -> None:
        self._records: dict[_Worker, _Record] = {}
        self._observed = 0
        self.error: float | None = None
        """The standard deviation of log(size / seconds) on one worker, as of estimate()."""

    def observe(self, worker: _Worker, size: float, seconds: float) -> None:
        if seconds >= MIN_SECONDS and size > 0:
            if worker not in self._records:
                self._records[worker] = _Record()
            self._observed += 1
            self._records[worker].add(math.log(size) - math.log(seconds), self._observed)

    def has_timed(self, worker: _Worker) -> bool:
        """Whether enough of a worker's tasks have ended to show if it is much slower."""
        return worker in self._records and self._records[worker].summary().tasks > 1

    def forget(self, worker: _Worker) -> None:
        self._records.pop(worker, None)

    def estimate(
        self, stated: Mapping[_Worker, float | None]
    ) -> tuple[float, dict[_Worker, float]]:
        """Gives the size that speed 1 does in a second, and each worker's speed."""
        self._forget_unused(len(stated))
        seen = {worker: record.summary() for worker, record in self._records.items()}
        degrees = sum(summary.tasks - 1 for summary in seen.values())
        squares = sum(summary.squares for summary in seen.values())
        self.error = math.sqrt(squares / degrees) if degrees >= ERROR_KNOWN_AFTER else None
        margin = SIGNIFICANCE * math.sqrt((squares + FIRST_ERROR**2) / (degrees + 1))

        known = {worker: speed for worker, speed in stated.items() if speed is not None}
        unit = _mean_or_prior([
            _Summary(summary.tasks, summary.rate - math.log(known[worker]))
            for worker, summary in seen.items() if worker in known
        ], 0, margin)
        usual = _mean_or_prior([seen[w] for w in seen if w not in known], unit, margin)
        return _exp(unit), {
            worker: known.get(worker)
            or _exp(_mean_or_prior([seen[worker]] if worker in seen else [], usual, margin) - unit)
            for worker in stated
        }

    def _forget_unused(self, workers: int) -> None:
        """A worker that looks slow gets no tasks, and could never show that it has recovered."""
        oldest = self._observed - TASKS_REMEMBERED * workers
        for worker in [w for w, record in self._records.items() if record.last_seen < oldest]:
            self.forget(worker)


def _mean_or_prior(evidence: list[_Summary], prior: float, margin: float) -> float:
    """The mean rate if it is clearly not the prior, or else the prior."""
    tasks = sum(summary.tasks for summary in evidence)
    if not tasks:
        return prior
    mean = sum(summary.tasks * summary.rate for summary in evidence) / tasks
    return mean if abs(mean - prior) > max(margin / math.sqrt(tasks), MIN_DIFFERENCE) else prior


def _exp(power: float) -> float:
    """Within the range in which the library can use a speed."""
    return math.exp(min(max(power, -200), 200))
