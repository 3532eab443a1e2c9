# SPDX-License-Identifier: MIT
"""The planner's invariants under random events, without a cluster."""

import io
import random
import types

import pytest

import postprice
from postprice.dask import _planner
from postprice.dask._planner import NO_NEED, Job, Planner

GPU = frozenset({("GPU", 1)})


class Simulation:
    """Machines of which the even ones have a GPU, and a clock that only the test moves."""

    def __init__(self, monkeypatch, scheme, speeds):
        self.now, self.started = 0.0, []
        monkeypatch.setattr(_planner, "time", types.SimpleNamespace(monotonic=lambda: self.now))
        self.scheduler, self.journal = postprice.Scheduler(1, scheme), io.BytesIO()
        self.scheduler.set_journal(self.journal)
        self.planner = Planner(self.scheduler, self.can_serve, self.start, pytest.fail)
        for machine, speed in enumerate(speeds):
            assert machine == 0 or self.planner.add_machine() == machine
            self.planner.set_speed(machine, speed)
            self.planner.set_open(machine, True)

    def can_serve(self, machine, need, ahead=()):
        return not need or machine % 2 == 0

    def start(self, job):
        assert job.machine in self.planner.open and self.can_serve(job.machine, job.need)
        assert job not in self.started
        self.started.append(job)

    def add(self, size, priority=0, need=NO_NEED):
        job = Job(types.SimpleNamespace(dependents=()), size, need, (-priority, self.now))
        self.planner.add(job)
        return job


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("scheme", [name for name in postprice.schemes() if name != "pooled"])
def test_every_job_starts_once_where_it_may_and_none_jumps_a_priority(monkeypatch, scheme, seed):
    dice = random.Random(seed)
    simulation = Simulation(monkeypatch, scheme, [dice.choice([1, 2, 8]) for _ in range(4)])
    planner, jobs = simulation.planner, []
    for _ in range(300):
        simulation.now += dice.expovariate(5)
        event = dice.random()
        if event < 0.5:
            need = GPU if seed % 2 and dice.random() < 0.2 else NO_NEED
            jobs.append(simulation.add(dice.lognormvariate(0, 1), dice.choice([0, 0, 0, 5]), need))
        elif event < 0.85 and planner.running:
            job = dice.choice(list(planner.running.values()))
            planner.remove(job, finished=True)
            jobs.remove(job)
        elif event < 0.92 and jobs:
            planner.remove(jobs.pop(dice.randrange(len(jobs))))
        else:
            planner.set_open(dice.randrange(4), dice.random() < 0.7)
        planner.plan()
        held = [job for job in jobs if job not in simulation.started]
        for job in held:
            if job.ticket:
                assert all(other.rank[0] >= job.rank[0] and not other.need for other in held)
        assert simulation.scheduler.tickets == sum(job.ticket is not None for job in jobs)
    for machine in range(4):
        planner.set_open(machine, True)
    while jobs:
        planner.plan()
        simulation.now += 1
        job = dice.choice(list(planner.running.values()))
        planner.remove(job, finished=True)
        jobs.remove(job)
    assert postprice.Scheduler.replay(simulation.journal.getvalue()).scheduler.tickets == 0


@pytest.mark.parametrize("scheme", ["guarded", "overtake"])
def test_a_free_machine_runs_the_job_of_the_highest_priority(monkeypatch, scheme):
    simulation = Simulation(monkeypatch, scheme, [1, 1])
    planner = simulation.planner
    for size in [10, 10, 1, 1, 1]:
        simulation.add(size)
        planner.plan()
    urgent = simulation.add(100, priority=1)
    planner.plan()
    planner.remove(simulation.started[0], finished=True)
    planner.plan()
    assert simulation.started[2:] == [urgent]


def test_a_deep_backlog_takes_few_rounds(monkeypatch):
    simulation = Simulation(monkeypatch, "overtake", [1, 1])
    for _ in range(1000):
        simulation.add(1)
    simulation.planner.plan()
    assert simulation.scheduler.jobs == 2 + 2 * _planner.MAX_WAITING
    loads, _ = simulation.planner.loads_and_prices()
    assert sum(loads) == pytest.approx(1000)
