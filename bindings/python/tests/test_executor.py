# SPDX-License-Identifier: MIT
"""The Executor: its order of calls, its backends, and the contract of concurrent.futures."""

import asyncio
import contextvars
import functools
import gc
import os
import random
import subprocess
import sys
import threading
import types
import weakref
from concurrent import futures
from concurrent.futures.process import BrokenProcessPool
from concurrent.futures.thread import BrokenThreadPool

import pytest

from postprice import Backend, Executor, _executor, errors

PATIENCE = 30


class Clock:
    """Stands still but for the calls of spend()."""

    now = 1000.0

    def spend(self, seconds):
        self.now += seconds


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(_executor, "time", types.SimpleNamespace(monotonic=lambda: clock.now))
    return clock


@pytest.fixture
def pool():
    with Executor(1) as pool:
        yield pool


def block(pool):
    """Occupies a worker until the event that this gives is set."""
    entered, gate = threading.Event(), threading.Event()
    pool.submit(lambda: entered.set() or gate.wait(PATIENCE))
    assert entered.wait(PATIENCE)
    return gate


def outcome(future):
    error = future.exception(PATIENCE)
    return type(error) if error else future.result()


def order_of(pool, calls):
    """Queues pairs of an executor and a function, and gives their positions as they ended."""
    gate, order = block(pool), []
    for position, (executor, function) in enumerate(calls):
        executor.submit(function).add_done_callback(lambda _, n=position: order.append(n))
    gate.set()
    pool.shutdown()
    return order


def thread_name():
    return threading.current_thread().name.split("_")[0]


def test_a_function_that_proved_short_goes_first(clock, pool):
    slow, quick = (lambda: clock.spend(60)), (lambda: clock.spend(1))
    for function in (slow, quick):
        pool.submit(function).result()
    assert order_of(pool, [(pool, slow), (pool, quick)]) == [1, 0]


@pytest.mark.parametrize("first, second, order", [
    ({}, {}, [0, 1]), ({}, {"weight": 50}, [1, 0]), ({"size": 50}, {}, [1, 0]),
])
def test_weights_and_sizes(clock, pool, first, second, order):
    calls = [(pool.options(**first), int), (pool.options(**second).options(kind=None), int)]
    assert order_of(pool, calls) == order


@pytest.mark.parametrize("small, large", [("a", "b"), (-1, -2), (("org", 1), 0)])
def test_tenants_get_their_shares(clock, pool, small, large):
    step = functools.partial(clock.spend, 1)
    pool.submit(step).result()
    pool.set_share(large, 3)
    calls = [(pool.options(tenant=name), step) for name in (small, large) for _ in range(20)]
    assert sum(position >= 20 for position in order_of(pool, calls)[:16]) == 12


def test_kinds():
    def traced(function):
        return functools.wraps(function)(lambda: function())

    class Callable:
        def __call__(self):
            pass

    in_context = functools.partial(contextvars.copy_context().run, block, 1)
    kinds = [{_executor._kind_of(function) for function in group} for group in [
        [block, functools.partial(block, 1), in_context],
        [Clock.spend, Clock().spend, Clock().spend],
        [lambda n=n: n for n in range(3)], [lambda: 1], [Callable(), Callable()],
        [traced(block)], [traced(outcome)], [[].append, [1].append], [abs], [int], [str],
    ]]
    assert all(len(group) == 1 for group in kinds) and len(set.union(*kinds)) == len(kinds)


def test_a_call_that_would_wait_too_long_is_refused_at_once(clock, pool):
    slow = pool.options(kind="slow")
    slow.submit(clock.spend, 60).result()
    gate = block(slow)
    late, in_time = (pool.options(deadline=limit, size=0.01).submit(int) for limit in (30, 90))
    assert isinstance(late.exception(0), errors.DeadlineError) and not in_time.done()
    gate.set()
    assert outcome(in_time) == 0


def test_a_deadline_that_has_passed_is_refused_like_any_other(pool):
    assert isinstance(pool.options(deadline=-0.5).submit(int).exception(0), errors.DeadlineError)


def test_any_number_of_workers_is_taken():
    with Executor(sys.maxsize) as pool:
        assert pool.submit(abs, -1).result() == 1


def test_a_bare_executor_is_no_backend():
    with futures.ThreadPoolExecutor(1) as bare, pytest.raises(TypeError, match=r"Backend\("):
        Executor(backends=[bare])


def test_a_kind_recovers_from_an_overestimate(clock, pool):
    urgent = pool.options(deadline=2, size=1e6)
    assert outcome(urgent.submit(clock.spend, 100)) is None
    assert outcome(urgent.submit(clock.spend, 1)) is errors.DeadlineError
    clock.spend(100 * _executor.EVIDENCE_LIFE + 1)
    assert [outcome(urgent.submit(clock.spend, 1)) for _ in range(40)] == [None] * 40


def test_a_wide_call_waits_for_all_its_slots():
    with Executor(2) as pool:
        gate = block(pool)
        wide = pool.options(width=2).submit(gate.is_set)
        with pytest.raises(errors.NoMachineError):
            pool.options(width=3).submit(int)
        gate.set()
    assert wide.result()


def test_backends_have_labels_and_speeds_and_stay_open():
    with futures.ThreadPoolExecutor(1, "fast") as fast, futures.ThreadPoolExecutor(1, "gpu") as gpu:
        with Executor(backends=[Backend(gpu, 1, labels="gpu"), Backend(fast, 1, speed=9)]) as pool:
            assert outcome(pool.submit(thread_name)) == "fast"
            assert outcome(pool.options(labels=["gpu"]).submit(thread_name)) == "gpu"
            with pytest.raises(errors.NoMachineError, match="tpu"):
                pool.options(labels="tpu")
        assert outcome(gpu.submit(int)) == 0


def test_a_broken_process_pool_fails_only_the_calls_that_need_it(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with futures.ProcessPoolExecutor(1) as processes:
        with Executor(1, backends=[Backend(processes, 1, labels="process")]) as pool:
            apart = pool.options(labels="process")
            assert outcome(apart.submit(os.getpid)) != os.getpid()
            # The process dies once the second call waits.
            calls = [apart.submit(exec, f"import os; open('{pipe}').read(); os._exit(1)")]
            calls.append(apart.submit(int))
            pipe.write_text("")
            assert list(map(outcome, calls)) == [BrokenProcessPool] * 2
            with pytest.raises(BrokenProcessPool):
                apart.submit(int)
            assert outcome(pool.submit(os.getpid)) == os.getpid()


def test_a_call_that_raises_like_a_broken_pool_breaks_nothing():
    def fail():
        raise BrokenProcessPool

    with futures.ThreadPoolExecutor(1) as threads, Executor(backends=[Backend(threads, 1)]) as pool:
        assert [outcome(pool.submit(each)) for each in (fail, int)] == [BrokenProcessPool, 0]


def test_an_initializer_runs_in_each_thread_and_its_failure_breaks_the_pool():
    local = threading.local()
    with Executor(2, "named", setattr, (local, "value", 7)) as pool:
        assert outcome(pool.submit(lambda: (local.value, thread_name()))) == (7, "named")
    with Executor(2, initializer=sys.exit) as pool:
        assert outcome(pool.submit(int)) is BrokenThreadPool
        with pytest.raises(BrokenThreadPool):
            pool.submit(int)


def test_map_exceptions_nesting_and_asyncio():
    async def run(pool):
        return await asyncio.get_running_loop().run_in_executor(pool, pow, 2, 3)

    with Executor(2) as pool:
        assert list(pool.options(tenant="a").map(pow, [2, 3], [2, 2])) == [4, 9]
        assert outcome(pool.submit(sys.exit)) is SystemExit
        assert outcome(pool.submit(dict, fn=1, self=2)) == {"fn": 1, "self": 2}
        assert outcome(pool.submit(lambda: outcome(pool.submit(abs, -1)))) == 1
        assert asyncio.run(run(pool)) == 8
        assert outcome(pool.submit(pool.shutdown)) is RuntimeError


@pytest.mark.parametrize("ending", ["result", "cancel", "shutdown"])
def test_a_finished_call_keeps_nothing_alive(pool, ending):
    gate, argument = block(pool), Clock()
    future, alive = pool.submit(id, argument), weakref.ref(argument)
    del argument
    if ending == "cancel":
        assert future.cancel()
    elif ending == "shutdown":
        pool.shutdown(wait=False, cancel_futures=True)
    else:
        gate.set()
    assert futures.wait([future], PATIENCE).done and alive() is None
    assert future.cancelled() == (ending != "result")
    gate.set()


def test_a_finalizer_may_cancel_in_the_midst_of_a_submission(monkeypatch, pool):
    gate = block(pool)
    unwanted, scheduler = pool.submit(int), pool._pool.scheduler
    submit = scheduler.submit
    monkeypatch.setattr(scheduler, "submit", lambda job: unwanted.cancel() and submit(job))
    wanted = pool.submit(int)
    gate.set()
    assert not futures.wait([unwanted, wanted], PATIENCE).not_done and unwanted.cancelled()


def test_shutdown_cancels_no_call_that_found_a_free_worker(pool):
    future = pool.submit(int)
    pool.shutdown(cancel_futures=True)
    assert future.result() == 0


def test_shutdown_without_waiting_still_runs_every_call(pool):
    gate = block(pool)
    calls = [pool.submit(abs, -n) for n in range(5)]
    pool.shutdown(wait=False)
    with pytest.raises(RuntimeError, match="shutdown"):
        pool.options(weight=2).submit(int)
    gate.set()
    assert list(map(outcome, calls)) == list(range(5))


def test_the_threads_of_a_forgotten_executor_end():
    thread = Executor(1).submit(threading.current_thread).result()
    gc.collect()
    thread.join(PATIENCE)
    assert not thread.is_alive()


@pytest.mark.parametrize("arguments", [
    "1", "backends=[Backend(futures.ProcessPoolExecutor(1), 1)]",
])
def test_waiting_calls_run_before_the_program_ends(arguments):
    program = f"""if True:
        import time
        from concurrent import futures
        from postprice import Backend, Executor
        pool = Executor({arguments})
        pool.submit(time.sleep, 0.1)
        pool.map(print, "abc")
    """
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=PATIENCE)
    assert (ran.returncode, ran.stdout, ran.stderr) == (0, b"a\nb\nc\n", b"")


def test_racing_submissions_and_cancellations_settle_every_future_once():
    ran = []

    def client(seed):
        dice, calls = random.Random(seed), {}
        for number in range(500):
            view = pool.options(tenant=seed, width=dice.choice([1, 1, 3]), size=dice.random())
            calls[seed, number] = view.submit(ran.append, (seed, number))
            if dice.random() < 0.4:
                calls[seed, max(0, number - dice.randrange(3))].cancel()
        return calls

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with Executor(4) as pool, futures.ThreadPoolExecutor(3) as clients:
            calls = dict(pair for own in clients.map(client, range(3)) for pair in own.items())
    finally:
        sys.setswitchinterval(interval)
    assert not futures.wait(calls.values(), 0).not_done and pool._pool.scheduler.tickets == 0
    assert sorted(ran) == [key for key, call in calls.items() if not call.cancelled()]


@pytest.mark.parametrize("options, cause", [
    ({"size": -1}, errors.SizeError), ({"weight": 0}, errors.ArgumentError),
    ({"tenant": []}, TypeError), ({"deadline": "2"}, TypeError),
])
def test_bad_options_leave_the_pool_working(pool, options, cause):
    with pytest.raises(cause):
        pool.options(**options).submit(int)
    assert outcome(pool.submit(int)) == 0
