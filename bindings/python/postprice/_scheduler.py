# SPDX-License-Identifier: MIT
"""The machines, their queues and a pricing scheme."""

from __future__ import annotations

import ctypes
import io
import numbers
from ctypes import c_char_p, c_double, c_int, c_size_t, c_uint64
from typing import Any, Iterable, Literal, NamedTuple, overload

from . import errors
from ._callbacks import READ, HostScheme, Readable, Source, Writable
from ._convert import check, constant, doubles, error_for, identifier, real, size_t, uint64
from ._core import Core
from ._job import Job
from ._library import MACHINE_STATES, MODELS, TIMES, MachineState, Model, TieRule, lib, schemes
from ._options import make_options
from ._posting import Posting
from ._results import QueuedJob, Submission

_MAX_MACHINES = 1 << 26


class Scheduler:
    """Posts prices on a fleet, given as a list of speeds or as a number of machines of speed 1.

    `scheme` is a name from schemes(), a HostScheme, or None for the model's default. Threads may
    share a scheduler: each call is atomic.
    """

    def __init__(
        self,
        machines: int | Iterable[float],
        scheme: str | HostScheme | None = None,
        *,
        model: Model = "related",
        tie_rule: TieRule = "default",
        seed: int = 0,
        accept_any_choice: bool = False,
        learn_speeds: bool = False,
        epsilon: float | None = None,
        first_estimate: float | None = None,
        static_prices: Iterable[float] | None = None,
    ) -> None:
        core = Core(scheme if isinstance(scheme, HostScheme) else None)
        options = make_options(
            core.callbacks, model=model, tie_rule=tie_rule, seed=seed,
            accept_any_choice=accept_any_choice, epsilon=epsilon, first_estimate=first_estimate,
            static_prices=static_prices, learn_speeds=learn_speeds,
        )
        speeds = _speeds(machines)
        check(lib.pp_scheduler_new(core.handle, _name(scheme), speeds, len(speeds), options))
        self._core = core

    def close(self) -> None:
        """Frees the scheduler, once no call on it is running. Later calls raise ValueError."""
        self._core.close()

    @property
    def closed(self) -> bool:
        """Whether close() has been called."""
        return not self._core.handle

    def __enter__(self) -> Scheduler:
        self._core.live_handle()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        with self._core.lock:
            if self.closed:
                return "<postprice.Scheduler closed>"
            return f"<postprice.Scheduler {self.scheme}: {self.machines} machines>"

    def __getstate__(self) -> tuple[bytes, HostScheme | None, dict[str, Any]]:
        """A copy or a pickle has the snapshot and the host-written scheme, but no journal."""
        extras = {name: value for name, value in vars(self).items() if name != "_core"}
        return self.save(), self._core.callbacks.scheme, extras

    def __setstate__(self, state: tuple[bytes, HostScheme | None, dict[str, Any]]) -> None:
        snapshot, scheme, extras = state
        vars(self).update(extras, _core=Scheduler.restore(snapshot, scheme)._core)

    def set_scheme(self, scheme: str) -> None:
        """Goes on under the named scheme, by this release's rules. Machines and jobs are kept.

        "host" names the HostScheme that the scheduler was made or restored with.
        """
        if not isinstance(scheme, str):
            raise TypeError(f"set_scheme() takes a name from schemes(), or 'host', not {scheme!r}")
        name = b"host" if scheme == "host" else _name(scheme)
        self._core.change(lib.pp_scheduler_set_scheme, name)

    # The round

    def post_prices(self) -> Posting:
        """Fixes this round's prices. They stay the same until the scheduler changes."""
        return Posting(self._core)

    @overload
    def commit(
        self, posting: Posting, job: Job | float, machine: int, *, ticket: Literal[True]
    ) -> int:
        ...

    @overload
    def commit(
        self, posting: Posting, job: Job | float, machine: int, *, ticket: bool = False
    ) -> int | None:
        ...

    def commit(
        self, posting: Posting, job: Job | float, machine: int, *, ticket: bool = False
    ) -> int | None:
        """Queues the job on its best machine and ends the round. Returns a ticket if asked."""
        if not isinstance(posting, Posting):
            raise TypeError(f"expected a Posting, not {type(posting).__name__}")
        issued = c_uint64() if ticket else None
        self._core.commit(posting._handle, job, size_t(machine), issued)
        return None if issued is None else issued.value

    def place(self, job: Job | float) -> int:
        """Plays a whole round for a job that is taken to end on time, and returns its machine."""
        return self._core.play_round(job, None)

    def submit(self, job: Job | float) -> Submission:
        """Plays a whole round, and returns the machine and a ticket for finish() or cancel()."""
        ticket = c_uint64()
        return Submission(self._core.play_round(job, ticket), ticket.value)

    def place_all(self, jobs: Iterable[Job | float]) -> list[int]:
        """Places the jobs in order. A malformed one is refused before any is placed.

        A buffer of doubles, such as a NumPy array, is read where it lies.
        """
        return self._core.play_rounds(jobs)

    # The clock

    def dispatch(self) -> Submission | None:
        """Starts a waiting job in a free slot and names both, or gives None if none should start.

        After any change, call it until it gives None. Use either this or next_job().
        """
        ticket, machine = c_uint64(), c_size_t()
        self._core.change(lib.pp_scheduler_dispatch, ticket, machine)
        return Submission(machine.value, ticket.value) if ticket.value else None

    def advance(self, now: float) -> None:
        """Moves the clock forward to `now`, so that loads drain."""
        self._core.change(lib.pp_scheduler_advance, real(now))

    def rebase(self, now: float, elapsed: float) -> None:
        """Tells of a jump of the clock: it reads `now`, and `elapsed` has really passed."""
        self._core.change(lib.pp_scheduler_rebase, real(now), real(elapsed))

    def finish(self, ticket: int) -> None:
        """Reports that a job has ended at the time on the clock."""
        self._core.change(lib.pp_ticket_finish, uint64(ticket, errors.TicketError))

    def cancel(self, ticket: int) -> None:
        """Withdraws a job, running or waiting."""
        self._core.change(lib.pp_ticket_cancel, uint64(ticket, errors.TicketError))

    def fail(self, ticket: int) -> None:
        """Reports that a job's machine has failed it. The machine is held back for a while."""
        self._core.change(lib.pp_ticket_fail, uint64(ticket, errors.TicketError))

    # The fleet

    def add_machine(self, speed: float = 1.0, load: float = 0.0) -> int:
        """Adds a machine that is busy for `load` from now, and returns its number."""
        machine = c_size_t()
        self._core.change(lib.pp_machine_add, real(speed), real(load), machine)
        return machine.value

    def replace_machine(self, machine: int, speed: float = 1.0, load: float = 0.0) -> None:
        """Gives the number of a removed machine to a new one, which inherits nothing."""
        self._core.change(lib.pp_machine_replace, size_t(machine), real(speed), real(load))

    def speed(self, machine: int) -> float:
        """Gives a machine's speed, as set or learnt."""
        speed = c_double()
        self._core.read(lib.pp_machine_get, size_t(machine), speed, None)
        return speed.value

    def set_speed(self, machine: int, speed: float) -> None:
        """Changes a machine's speed, and with it the time that its queue needs."""
        self._core.change(lib.pp_machine_set_speed, size_t(machine), real(speed))

    def set_slots(self, machine: int, slots: int) -> None:
        """Lets a machine run this many jobs at once, each at its speed. It needs "pooled"."""
        count = size_t(slots, errors.ArgumentError)
        self._core.change(lib.pp_machine_set_slots, size_t(machine), count)

    def set_labels(self, machine: int, labels: int) -> None:
        """Gives a machine a bit for each thing that it has and jobs may need. It needs "pooled"."""
        bits = uint64(labels, errors.ArgumentError)
        self._core.change(lib.pp_machine_set_labels, size_t(machine), bits)

    def set_share(self, tenant: int | str, share: float) -> None:
        """Sets a tenant's share of the fleet, relative to the default of 1. It needs "pooled"."""
        self._core.change(lib.pp_tenant_set_share, identifier(tenant), real(share))

    def state(self, machine: int) -> MachineState:
        """Gives a machine's state: "active", "drained" or "removed"."""
        state = c_int()
        self._core.read(lib.pp_machine_get, size_t(machine), None, state)
        return MACHINE_STATES[state.value]

    def set_state(self, machine: int, state: MachineState) -> None:
        """Drains, resumes or removes a machine. Its tickets stay valid."""
        self._core.change(
            lib.pp_machine_set_state, size_t(machine), constant(state, MACHINE_STATES)
        )

    def queue(self, machine: int) -> list[QueuedJob]:
        """Lists the ticket and size of each of a machine's jobs that has a ticket, in order.

        Under "pooled" a machine has only the jobs that it has started.
        """
        number, count = size_t(machine), c_size_t()
        with self._core.lock:
            self._core.read(lib.pp_machine_list_jobs, number, None, None, 0, count)
            tickets, sizes = (c_uint64 * count.value)(), (c_double * count.value)()
            self._core.read(lib.pp_machine_list_jobs, number, tickets, sizes, len(sizes), count)
        return list(map(QueuedJob, tickets, sizes))

    def next_job(self, machine: int) -> int | None:
        """Gives the ticket of the job that a machine should be running, or None.

        If its queue is empty, it first takes over the waiting job that gains most by moving there.
        """
        ticket = c_uint64()
        self._core.change(lib.pp_machine_next_job, size_t(machine), ticket)
        return ticket.value or None

    # The state

    def loads(self) -> list[float]:
        """Gives how long a job committed now would wait on each machine."""
        with self._core.lock:
            loads = (c_double * self.machines)()
            self._core.read(lib.pp_scheduler_get_loads, loads, len(loads))
        return loads[:]

    @property
    def scheme(self) -> str:
        """The scheme's name; "host" for a HostScheme."""
        name = c_char_p()
        self._core.read(lib.pp_scheduler_get_scheme, name, None)
        return str(name.value or b"", "ascii")

    @property
    def model(self) -> Model:
        """The machine model."""
        model = c_int()
        self._core.read(lib.pp_scheduler_get_scheme, None, model)
        return MODELS[model.value]

    @property
    def machines(self) -> int:
        """The number of machines ever added."""
        return self._core.count("machines")

    @property
    def jobs(self) -> int:
        """The number of jobs ever committed."""
        return self._core.count("jobs")

    @property
    def tickets(self) -> int:
        """The number of tickets not yet finished or cancelled."""
        return self._core.count("tickets")

    @property
    def not_best(self) -> int:
        """The number of accepted choices that were not the job's best."""
        return self._core.count("not_best")

    @property
    def phase(self) -> int:
        """The scheme's phase since it last started afresh, or 0 for none."""
        return self._core.count("phase")

    @property
    def rules(self) -> int:
        """The format of stored data whose rules apply. set_scheme() brings it up to date."""
        return self._core.count("rules")

    @property
    def clock(self) -> float:
        """The time last given to advance()."""
        return self._time("clock")

    @property
    def makespan(self) -> float:
        """The time on the clock at which the last job ends."""
        return self._time("makespan")

    @property
    def lower_bound(self) -> float:
        """No schedule is shorter for the jobs committed since the scheme last started afresh."""
        return self._time("lower_bound")

    @property
    def estimate(self) -> float:
        """The scheme's estimate of the optimal makespan, or 0 for none."""
        return self._time("estimate")

    def _time(self, name: str) -> float:
        value = c_double()
        self._core.read(lib.pp_scheduler_get_time, TIMES.index(name), value)
        return value.value

    # Snapshots and journals

    def save(self) -> bytes:
        """Gives a snapshot for restore()."""
        return self._core.save()

    @staticmethod
    def restore(snapshot: bytes, scheme: HostScheme | None = None) -> Scheduler:
        """Makes a scheduler from a snapshot. A host-written scheme must be given again."""
        core = Core(scheme)
        core.restore(bytes(memoryview(snapshot)))
        return _wrap(core)

    def set_epoch(self, epoch: int) -> None:
        """Keeps new tickets apart from those of other epochs. Raise it after each restore."""
        self._core.change(lib.pp_scheduler_set_epoch, uint64(epoch, errors.ArgumentError))

    def set_journal(self, file: Writable | None) -> None:
        """Starts a journal in a binary file, which stays the caller's to close. None stops it."""
        with self._core.lock:
            self._core.callbacks.set_journal(self._core.live_handle(), file)

    @staticmethod
    def replay(
        journal: bytes | Readable, scheme: HostScheme | None = None, *,
        accept_any_choice: bool = False,
    ) -> Replay:
        """Makes a scheduler from a journal, checking every price and choice in it.

        A binary file is read piece by piece, so it may be of any length.
        """
        core, records, used = Core(scheme), c_uint64(), c_uint64()
        options = make_options(core.callbacks, accept_any_choice=accept_any_choice)
        source = Source(_as_file(journal), core.callbacks)
        status = core.callbacks.run(
            lib.pp_scheduler_replay_stream, core.handle, READ, source, options, records, used
        )
        if status:
            error = error_for(status, f"record {records.value + 1}, at byte {used.value}")
            error.records, error.used = records.value, used.value
            raise error
        return Replay(_wrap(core), records.value, used.value)


class Replay(NamedTuple):
    """What Scheduler.replay() found. `used` is short of the journal's length if its end is torn."""

    scheduler: Scheduler
    records: int
    used: int


def _wrap(core: Core) -> Scheduler:
    scheduler = Scheduler.__new__(Scheduler)
    scheduler._core = core
    return scheduler


def _as_file(journal: Any) -> Readable:
    try:
        return io.BytesIO(journal if isinstance(journal, bytes) else memoryview(journal))
    except TypeError:
        if isinstance(journal, io.TextIOBase) or not hasattr(journal, "read"):
            raise TypeError(
                f"a journal is bytes or a binary file, as from open(path, 'rb'): {journal!r:.200}"
            ) from None
    file: Readable = journal
    return file


def _speeds(machines: int | Iterable[float]) -> ctypes.Array[c_double]:
    if isinstance(machines, (int, numbers.Integral)):
        return doubles([1.0] * uint64(int(machines), errors.MachineCountError, _MAX_MACHINES + 1))
    return doubles(machines)


def _name(scheme: str | HostScheme | None) -> bytes | None:
    if scheme is None or isinstance(scheme, HostScheme):
        return None
    if not isinstance(scheme, str):
        raise TypeError(f"a scheme is a name or an instance of HostScheme, not {scheme!r}")
    if scheme not in schemes():
        known = ", ".join(schemes())
        raise error_for(errors.UnknownSchemeError.status, f"{scheme!r} is not one of {known}")
    return scheme.encode()
