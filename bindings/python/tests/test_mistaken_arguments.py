# SPDX-License-Identifier: MIT
"""Arguments that look right but are not plain numbers do the obvious thing, or raise clearly."""

import io
import os
import subprocess
import sys
from pathlib import Path

import numpy
import pytest

from postprice import HostScheme, Job, Scheduler, errors


class Fixed(HostScheme):
    def __init__(self, prices):
        self.prices = prices

    def price(self, loads):
        return self.prices


TAKERS_OF_NUMBERS = {
    "speeds": Scheduler,
    "sizes": lambda values: Scheduler(2).place_all(values),
    "times": lambda values: Job(times=values),
    "static prices": lambda values: Scheduler(2, "static", static_prices=values),
    "a scheme's prices": lambda values: Scheduler(2, Fixed(values)).post_prices(),
}


@pytest.mark.parametrize("allowed", [
    [False, False, True], numpy.array([0, 0, 1], bool), list(numpy.array([0, 0, 1], bool)),
    {0: False, 2: True}, {2: "any value"}, [2], {2}, numpy.array([2]),
], ids=repr)
def test_masks_and_numbers_allow_the_same_machine(allowed):
    job = Job(1, allowed=allowed)
    assert job.allowed == (2,) and Scheduler(3, model="restricted").place(job) == 2


def test_a_mask_must_cover_the_fleet():
    scheduler, short = Scheduler(3, model="restricted"), Job(1, allowed=[False, True])
    for call in (scheduler.submit, scheduler.post_prices().choose,
                 lambda job: scheduler.place_all([1, job])):
        with pytest.raises(errors.MachineCountError, match="mask of 2 for 3"):
            call(short)
    assert scheduler.jobs == 0


def test_a_mask_is_all_bools_and_allows_some_machine():
    with pytest.raises(TypeError, match="not both"):
        Job(1, allowed=[True, 2])
    with pytest.raises(errors.NoMachineError):
        Scheduler(2, model="restricted").place(Job(1, allowed=[False, False]))


@pytest.mark.parametrize("take", TAKERS_OF_NUMBERS.values(), ids=TAKERS_OF_NUMBERS)
def test_keys_and_masked_entries_are_never_taken_for_values(take):
    with pytest.raises(TypeError, match="mapping"):
        take({1: 8.0, 2: 4.0})
    with pytest.raises(errors.ArgumentError, match="masked"):
        take(numpy.ma.array([8.0, 4.0], mask=[False, True]))
    take({1: 8.0, 2: 4.0}.values())
    take(numpy.ma.array([8.0, 4.0], mask=[False, False]))


def test_masked_machine_numbers_are_refused():
    with pytest.raises(errors.ArgumentError, match="masked"):
        Job(1, allowed=numpy.ma.array([0, 1], mask=[True, False]))


@pytest.mark.parametrize("wrong", ["path", Path("path"), io.StringIO()], ids=type)
def test_a_journal_is_a_binary_file(wrong):
    scheduler, journal = Scheduler(1), io.BytesIO()
    scheduler.set_journal(journal)
    for call in (scheduler.set_journal, Scheduler.replay):
        with pytest.raises(TypeError, match=r"binary file, as from open\(path"):
            call(wrong)
    scheduler.place(1)
    assert Scheduler.replay(journal.getvalue()).scheduler.jobs == 1


def test_mypy_catches_a_misspelt_constant(tmp_path):
    pytest.importorskip("mypy")
    program = [
        "import postprice",
        "scheduler = postprice.Scheduler(2, model='related', tie_rule='rotate')",
        "postprice.Scheduler(2, model='relatd')",
        "postprice.Scheduler(2, tie_rule='rotat')",
        "scheduler.set_state(0, 'draind')",
    ]
    output = subprocess.run(
        [sys.executable, "-m", "mypy", "--cache-dir", os.devnull, "-c", "\n".join(program)],
        env={**os.environ, "MYPYPATH": str(Path(__file__).parents[1]), "PYTHONPATH": ""},
        cwd=tmp_path, capture_output=True, text=True,
    ).stdout
    faulty = [line.split(":")[1] for line in output.splitlines() if ": error:" in line]
    assert faulty == ["3", "4", "5"], output
