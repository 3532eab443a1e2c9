# SPDX-License-Identifier: MIT
"""The calls for a fleet and a clock that keep changing."""

import copy
import io

import pytest

from postprice import HostScheme, Scheduler, errors


def test_a_removed_machine_is_replaced():
    scheduler = Scheduler([1, 2])
    with pytest.raises(errors.MachineStateError):
        scheduler.replace_machine(0)
    scheduler.set_state(0, "removed")
    scheduler.replace_machine(0, speed=5, load=3)
    assert (scheduler.speed(0), scheduler.state(0), scheduler.loads()) == (5, "active", [3, 0])


def test_the_clock_is_rebased():
    scheduler = Scheduler(1)
    scheduler.advance(1000)
    scheduler.place(10)
    scheduler.rebase(now=2, elapsed=4)
    assert (scheduler.clock, scheduler.loads()) == (2, [6])


def test_a_failing_machine_is_held_back():
    scheduler = Scheduler([2, 1], "greedy")
    machines = []
    for now in range(100):
        scheduler.advance(now)
        machine, ticket = scheduler.submit(1)
        machines.append(machine)
        (scheduler.fail if machine == 0 else scheduler.finish)(ticket)
    assert machines[0] == 0 and machines.count(0) < 60 and scheduler.tickets == 0


@pytest.mark.parametrize("learn, speed", [(False, 1), (True, 10)])
def test_speeds_are_learnt_if_asked(learn, speed):
    scheduler = Scheduler(1, learn_speeds=learn)
    for now in range(1, 100):
        ticket = scheduler.submit(10).ticket
        scheduler.advance(now)
        scheduler.finish(ticket)
    assert scheduler.speed(0) == pytest.approx(speed, rel=0.2)


def test_an_epoch_keeps_tickets_apart():
    scheduler = Scheduler(1)
    restored = Scheduler.restore(scheduler.save())
    lost = scheduler.submit(1).ticket
    restored.set_epoch(1)
    restored.submit(1)
    with pytest.raises(errors.TicketError):
        restored.finish(lost)
    with pytest.raises(errors.ArgumentError):
        restored.set_epoch(-1)


def journal():
    scheduler, file = Scheduler([1, 2]), io.BytesIO()
    scheduler.set_journal(file)
    scheduler.place_all([3, 1, 4])
    return scheduler, file.getvalue()


def test_a_journal_is_replayed_from_a_file_in_pieces():
    class Narrow(io.BytesIO):
        def read(self, size):
            return super().read(min(size, 3))

    scheduler, data = journal()
    replay = Scheduler.replay(Narrow(data))
    assert (replay.scheduler.save(), replay.used) == (scheduler.save(), len(data))


@pytest.mark.parametrize("read, cause", [
    (lambda size: 1 / 0, ZeroDivisionError), (lambda size: "text", TypeError),
    (lambda size: None, TypeError), (lambda size: bytes(size + 1), errors.JournalError),
])
def test_a_file_that_fails(read, cause):
    with pytest.raises(cause):
        Scheduler.replay(type("File", (), {"read": staticmethod(read)})())


def test_changing_the_scheme_keeps_the_jobs_and_is_journalled():
    scheduler, journal = Scheduler([1, 4], "guarded"), io.BytesIO()
    scheduler.set_journal(journal)
    machine, ticket = scheduler.submit(8)
    posting = scheduler.post_prices()
    scheduler.set_scheme("express")
    assert (scheduler.scheme, scheduler.queue(machine)) == ("express", [(ticket, 8)])
    with pytest.raises(errors.StaleError):
        posting.read()
    assert Scheduler.replay(journal.getvalue()).scheduler.save() == scheduler.save()


@pytest.mark.parametrize("scheme, cause", [
    ("nonesuch", errors.UnknownSchemeError), ("host", errors.CallbackError), (None, TypeError),
])
def test_a_refused_scheme_changes_nothing(scheme, cause):
    scheduler = Scheduler(2)
    before = scheduler.save()
    with pytest.raises(cause):
        scheduler.set_scheme(scheme)
    assert scheduler.save() == before


def test_a_scheduler_can_leave_its_own_scheme_and_return_to_it():
    class Surcharge(HostScheme):
        def price(self, loads):
            return [100, 0]

    scheduler = Scheduler([4, 1], Surcharge())
    scheduler.set_scheme("greedy")
    assert scheduler.place(4) == 0
    twin = copy.copy(scheduler)
    twin.set_scheme("host")
    assert twin.place(4) == 1


@pytest.mark.parametrize("scheme", ["greedy", "overtake"])
def test_a_free_machine_takes_a_waiting_job_over(scheme):
    scheduler, journal = Scheduler(2, scheme), io.BytesIO()
    scheduler.set_journal(journal)
    assert scheduler.next_job(0) is None
    long, short, waiting = map(scheduler.submit, [10, 5, 20])
    assert waiting.machine == short.machine and scheduler.next_job(short.machine) == short.ticket
    scheduler.advance(1)
    scheduler.finish(long.ticket)
    assert scheduler.next_job(long.machine) == waiting.ticket
    assert scheduler.queue(short.machine) == [(short.ticket, 5)]
    assert Scheduler.replay(journal.getvalue()).scheduler.save() == scheduler.save()
    with pytest.raises(errors.MachineError):
        scheduler.next_job(2)


def test_a_short_job_pays_to_pass_a_long_one_but_never_the_running_one():
    scheduler = Scheduler(1, "overtake")
    running, long = scheduler.submit(10).ticket, scheduler.submit(100).ticket
    ahead, behind = sorted(scheduler.post_prices().offers(), key=lambda offer: offer.load)
    assert (ahead.load, behind.load) == (10, 110) and ahead.rate > behind.rate == 0
    short = scheduler.submit(1).ticket
    assert [job.ticket for job in scheduler.queue(0)] == [running, short, long]
