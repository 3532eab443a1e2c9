# SPDX-License-Identifier: MIT
"""No order of calls, collections, threads or signals may reach freed memory."""

import concurrent.futures
import contextlib
import gc
import io
import os
import random
import signal
import threading
import weakref

import pytest

from postprice import HostScheme, Job, Scheduler, errors
from postprice._handles import SchedulerHandle


class Hooks(HostScheme, io.BytesIO):
    """A scheme and a journal in one, which runs `action` in the callback named `where`."""

    where = action = None

    def _visit(self, where):
        if where == self.where:
            self.action()

    def price(self, loads):
        self._visit("price")
        return [0] * len(loads)

    def observe(self, machine, time):
        self._visit("observe")

    def write(self, data):
        self._visit("write")
        return super().write(data)


def hooked(**options):
    hooks = Hooks()
    scheduler = Scheduler(3, hooks, **options)
    scheduler.set_journal(hooks)
    return scheduler, hooks


@pytest.fixture
def freed(monkeypatch):
    gc.collect()
    addresses, free = [], SchedulerHandle._free
    monkeypatch.setattr(
        SchedulerHandle, "_free", staticmethod(lambda a: addresses.append(a) or free(a))
    )
    return addresses


def test_closing_frees_once_and_refuses_every_later_call(freed):
    with Scheduler(2) as scheduler:
        posting = scheduler.post_prices()
    assert len(freed) == 1 and scheduler.closed and "closed" in repr(scheduler)
    scheduler.close()
    for call in (
        posting.read, scheduler.loads, scheduler.save, scheduler.post_prices, scheduler.__enter__,
        lambda: posting.choose(1), lambda: posting.read_machine(0), lambda: scheduler.place_all([]),
        lambda: scheduler.commit(posting, 1, 0), lambda: scheduler.set_journal(None),
    ):
        with pytest.raises(ValueError, match="closed"):
            call()
    with pytest.raises(errors.ForeignError):
        Scheduler(2).commit(posting, 1, 0)


def test_a_posting_keeps_its_scheduler(freed):
    posting = Scheduler([1, 5], "greedy").post_prices()
    gc.collect()
    assert (posting.choose(1), freed) == (1, [])
    del posting
    assert len(freed) == 1


def test_callbacks_live_as_long_as_their_scheduler_and_no_longer(freed):
    scheduler, hooks = hooked()
    hooks.cycle = scheduler
    alive = weakref.ref(hooks)
    del hooks
    gc.collect()
    scheduler.place(1)
    assert Scheduler.replay(alive().getvalue(), Hooks()).scheduler.jobs == 1
    freed.clear()
    del scheduler
    gc.collect()
    assert alive() is None and len(freed) == 1


@pytest.mark.parametrize("where", ["price", "observe", "write"])
def test_closing_inside_a_callback_frees_afterwards(where, freed):
    scheduler, hooks = hooked()
    freed_inside = []

    def close():
        scheduler.close()
        gc.collect()
        freed_inside.extend(freed)

    hooks.where, hooks.action = where, close
    with pytest.raises(ValueError, match="closed"):
        scheduler.place_all([1, 2])
    gc.collect()
    assert freed_inside == [] and len(freed) == 1


def test_a_callback_cannot_disturb_the_job_being_committed():
    scheduler, hooks = hooked(model="restricted")
    posting = scheduler.post_prices()
    hooks.where, hooks.action = "write", lambda: posting.choose(Job(99, allowed=[0, 1] * 500))
    scheduler.commit(posting, Job(2, allowed=[2]), 2)
    assert scheduler.loads() == [0, 0, 2]


def test_a_finalizer_in_the_same_garbage_cycle_finds_it_closed():
    class Holder:
        def __del__(self):
            survivors.append(self.scheduler)

    survivors = []
    scheduler, holder = Scheduler(2), Holder()
    holder.scheduler, holder.cycle = scheduler, holder
    del scheduler, holder
    gc.collect()
    with pytest.raises(ValueError, match="closed"):
        survivors[0].place(1)


def test_threads_share_a_scheduler():
    scheduler, hooks = hooked()
    hooks.where, hooks.action = "price", os.sched_yield

    def play(_):
        for _ in range(200):
            scheduler.finish(scheduler.submit(1)[1])
            scheduler.place(1)

    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        list(pool.map(play, range(4)))
    assert (scheduler.jobs, scheduler.tickets) == (1600, 0)
    assert Scheduler.replay(hooks.getvalue(), Hooks()).scheduler.loads() == scheduler.loads()


def test_closing_waits_for_a_callback_in_another_thread():
    scheduler, hooks = hooked()
    closer = threading.Thread(target=scheduler.close)

    def start_closing():
        closer.start()
        closer.join(0.1)
        assert not scheduler.closed

    hooks.where, hooks.action = "price", start_closing
    assert scheduler.place(1) in range(3)
    closer.join()
    assert scheduler.closed


def test_ctrl_c_is_never_swallowed_and_never_tears_the_journal():
    def interrupt(number, frame):
        # A stand-in for the keyboard: raise_signal() would run the handler at once.
        signal.getsignal(signal.SIGINT)(signal.SIGINT, frame)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    alarm = signal.signal(signal.SIGALRM, interrupt)
    gc.disable()  # Python drops an exception that strikes in any finalizer.
    try:
        for attempt in range(100):
            scheduler, file = Scheduler(500), io.BytesIO()
            scheduler.set_journal(file)
            with pytest.raises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_REAL, 0.001 + attempt * 1e-5)
                while signal.getitimer(signal.ITIMER_REAL)[0]:
                    scheduler.place(1.0)
                scheduler.place(1.0)
            scheduler.place(1.0)
            assert Scheduler.replay(file.getvalue()).scheduler.loads() == scheduler.loads()
            assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        gc.enable()
        signal.signal(signal.SIGALRM, alarm)
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("seed", range(20))
def test_random_calls_also_from_callbacks_leave_journals_that_replay(seed):
    generator = random.Random(seed)
    pairs, postings = [hooked() for _ in range(3)], []
    depth = 0

    def act():
        nonlocal depth
        index = generator.randrange(len(pairs))
        scheduler = pairs[index][0]
        posting = generator.choice(postings) if postings else None
        calls = [
            lambda: postings.append(scheduler.post_prices()),
            lambda: posting and scheduler.commit(posting, 1, posting.choose(1)),
            lambda: posting and posting.read(),
            lambda: scheduler.submit(generator.random()),
            lambda: scheduler.cancel(generator.randrange(9)),
            scheduler.add_machine, scheduler.save, postings.clear, lambda: gc.collect(0),
            lambda: generator.random() < 0.2 and replace(index),
        ]
        depth += 1
        with contextlib.suppress(errors.Error, ValueError):
            if depth < 4:
                generator.choice(calls)()
        depth -= 1

    def replace(index):
        if generator.random() < 0.5:
            pairs[index][0].close()
        pairs[index] = hooked()
        pairs[index][1].where = generator.choice(["price", "observe", "write"])
        pairs[index][1].action = act

    for _ in range(500):
        act()
    for scheduler, hooks in pairs:
        assert Scheduler.replay(hooks.getvalue(), Hooks()).scheduler.loads() == scheduler.loads()


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("where", ["price", "observe", "write", "between callbacks"])
def test_a_child_can_use_a_scheduler_that_another_thread_was_using_at_the_fork(where):
    scheduler, hooks = hooked()
    inside, forked = threading.Event(), threading.Event()

    def pause():
        hooks.where = None
        inside.set()
        forked.wait()

    def place():
        with scheduler._core.lock:
            scheduler.place(1)
            pause()

    hooks.where, hooks.action = where, pause
    thread = threading.Thread(target=place)
    thread.start()
    inside.wait()
    child = os.fork()
    if not child:
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(60)
            jobs, written = scheduler.jobs, hooks.tell()
            scheduler.place_all([1, 2])
            os._exit(0 if (scheduler.jobs, hooks.tell()) == (jobs + 2, written) else 1)
        finally:
            os._exit(2)
    forked.set()
    thread.join()
    assert os.waitpid(child, 0)[1] == 0
    assert Scheduler.replay(hooks.getvalue(), hooks).scheduler.jobs == 1
