# SPDX-License-Identifier: MIT
"""Jobs' traits, slots, labels, shares, dispatch and quotes."""

import dataclasses
import io
import math
import pickle

import pytest

import postprice
from postprice import Job, Scheduler, errors

TRAITS = {"kind": "render", "tenant": 7, "weight": 2, "deadline": 9, "labels": 1, "width": 2}


def started(scheduler):
    return list(iter(scheduler.dispatch, None))


def order_of_starts(scheduler, jobs):
    """Queues the jobs behind a running one, and gives their positions in the order of starting."""
    running = scheduler.submit(1).ticket
    started(scheduler)
    tickets, order = [scheduler.submit(job).ticket for job in jobs], []
    for _ in jobs:
        scheduler.advance(scheduler.clock + 1)
        scheduler.finish(running)
        [(_, running)] = started(scheduler)
        order.append(tickets.index(running))
    return order


@pytest.mark.parametrize("scheme", postprice.schemes())
def test_dispatch_and_quotes_work_under_every_scheme(scheme):
    scheduler = Scheduler([2], scheme)
    first = scheduler.submit(8)
    assert started(scheduler) == [first]
    quote = scheduler.post_prices().quote(12)
    assert (quote.wait, quote.time) == (4, 6)
    second = scheduler.submit(12)
    assert scheduler.dispatch() is None
    scheduler.finish(first.ticket)
    assert started(scheduler) == [second]


def test_a_quote_has_the_charge():
    assert Scheduler([2], "static", static_prices=[3]).post_prices().quote(8) == (0, 4, 3)


def test_a_kinds_time_is_learnt_and_its_name_outlives_a_snapshot():
    scheduler = Scheduler(1, "pooled")
    for kind, seconds in [("slow", 60), ("quick", 2)]:
        ticket = scheduler.submit(Job(1, kind=kind)).ticket
        started(scheduler)
        scheduler.advance(scheduler.clock + seconds)
        scheduler.finish(ticket)
    posting = Scheduler.restore(scheduler.save()).post_prices()
    times = [posting.quote(Job(1, kind=kind)).time for kind in ("slow", "quick", 0)]
    assert times == pytest.approx([60, 2, 1])
    assert posting.quote(Job(1, kind=0x5e0cf7bd1dfa3831)).time == pytest.approx(60)


def test_weight_goes_first():
    assert order_of_starts(Scheduler(1, "pooled"), [Job(1), Job(1, weight=50)]) == [1, 0]


def test_tenants_are_served_by_their_shares():
    scheduler = Scheduler(1, "pooled")
    scheduler.set_share("large", 3)
    jobs = [Job(1, tenant="small")] * 20 + [Job(1, tenant="large")] * 20
    assert sum(position >= 20 for position in order_of_starts(scheduler, jobs)[:16]) == 12


def test_a_deadline_that_cannot_be_met_is_refused():
    scheduler = Scheduler(1, "pooled")
    with pytest.raises(errors.DeadlineError) as caught:
        scheduler.place_all([Job(2, deadline=3), Job(2, deadline=3)])
    assert caught.value.placed == [0]
    with pytest.raises(errors.DeadlineError):
        scheduler.post_prices().quote(Job(2, deadline=3))
    assert scheduler.place(Job(2, deadline=5)) == 0


def test_slots_labels_and_widths_and_their_journal():
    scheduler, journal = Scheduler(2, "pooled"), io.BytesIO()
    scheduler.set_journal(journal)
    scheduler.set_slots(1, 3)
    scheduler.set_labels(1, 1 << 63)
    for job in (Job(1, width=2), Job(1, labels=1 << 63), Job(1, labels=1 << 63)):
        scheduler.submit(job)
    assert [start.machine for start in started(scheduler)] == [1, 1]
    for job in (Job(1, width=4), Job(1, labels=1)):
        with pytest.raises(errors.NoMachineError):
            scheduler.submit(job)
    assert Scheduler.replay(journal.getvalue()).scheduler.save() == scheduler.save()


@pytest.mark.parametrize("name", TRAITS)
def test_other_schemes_refuse_a_trait_and_the_next_job_does_not_inherit_it(name):
    scheduler = Scheduler(1)
    with pytest.raises(errors.ModelError):
        scheduler.place(Job(1, **{name: TRAITS[name]}))
    assert scheduler.place(Job(1, **{name: getattr(Job, name)})) == 0


@pytest.mark.parametrize("name, value, cause", [
    ("kind", -1, errors.ArgumentError), ("tenant", 2**64, errors.ArgumentError),
    ("kind", 1.5, TypeError), ("weight", 0, errors.ArgumentError), ("weight", "2", TypeError),
    ("deadline", math.nan, errors.ArgumentError), ("labels", "gpu", TypeError),
    ("labels", 2**64, errors.ArgumentError), ("width", 0, errors.ArgumentError),
    ("width", 2**64 + 1, errors.ArgumentError),
])
def test_bad_traits(name, value, cause):
    with pytest.raises(cause):
        Scheduler(1, "pooled").submit(Job(1, **{name: value}))


@pytest.mark.parametrize("method, value", [
    ("set_slots", 0), ("set_slots", 2**64 + 1), ("set_labels", -1), ("set_share", 0),
])
def test_bad_settings(method, value):
    with pytest.raises(errors.ArgumentError):
        getattr(Scheduler(1, "pooled"), method)(0, value)


def test_a_job_with_traits_is_a_value():
    job = Job(1, **TRAITS)
    assert job == pickle.loads(pickle.dumps(job)) == eval(repr(job)) != Job(1)
    assert dataclasses.replace(job, size=2) == Job(2, **TRAITS)
    assert repr(Job(1)) == "Job(size=1.0, allowed=None, times=None)"
