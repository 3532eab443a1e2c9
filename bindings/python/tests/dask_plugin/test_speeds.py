# SPDX-License-Identifier: MIT
"""The learning of speeds, without a cluster."""

import math
import random

import pytest

from postprice.dask._speeds import Speeds


def learn(true, stated, error, tasks=30):
    dice, speeds = random.Random(1), Speeds()
    for _ in range(tasks):
        for worker, speed in enumerate(true):
            speeds.observe(worker, 1000 * dice.lognormvariate(0, error), 1000 / speed)
    return speeds, speeds.estimate(dict(enumerate(stated)))


def test_unstated_speeds_are_learnt_in_any_unit():
    speeds, (unit, learnt) = learn([100, 100, 200, 800], [None] * 4, error=0.2)
    assert [unit * speed for speed in learnt.values()] == pytest.approx([100, 100, 200, 800], 0.1)
    assert speeds.error == pytest.approx(0.2, abs=0.05)


def test_stated_speeds_stand_and_give_the_others_their_unit():
    _, (unit, learnt) = learn([10, 80, 40], [1, 8, None], error=0)
    assert (unit, *learnt.values()) == pytest.approx((10, 1, 8, 4))


def test_wrong_sizes_do_not_tell_equal_workers_apart():
    _, (_, learnt) = learn([3] * 4, [None] * 4, error=1)
    assert len(set(learnt.values())) == 1


def test_a_worker_that_looked_slow_gets_another_chance():
    speeds, (_, learnt) = learn([0.01, 1], [None] * 2, error=0, tasks=3)
    assert learnt[0] == pytest.approx(0.01)
    for _ in range(100):
        speeds.observe(1, 1, 1)
    assert speeds.estimate({0: None, 1: None})[1] == {0: 1, 1: 1}


def test_wild_sizes_and_instant_tasks_leave_speeds_usable():
    speeds = Speeds()
    for worker, size, seconds in [(0, 1e307, 0.01), (1, 5e-324, 1e6), (2, 0, 1), (2, 1, 0)]:
        speeds.observe(worker, size, seconds)
    unit, learnt = speeds.estimate({0: None, 1: 1e-100, 2: None})
    assert all(0 < unit * speed < math.inf for speed in learnt.values())
