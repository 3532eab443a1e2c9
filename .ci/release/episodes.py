# SPDX-License-Identifier: MIT
"""Seeded use of a scheduler that reaches every constant of the released rules."""

from __future__ import annotations

import contextlib
import math
import random
import zlib
from array import array
from collections import Counter
from typing import Any, Callable, Sequence

from postprice import Error, Job, Posting, Scheduler

# The package is the release's own. Release 1.1.0 brought rates, failures, rebases and learning.
IS_SINCE_1_1 = hasattr(Scheduler, "rebase")
# Release 1.2.0 brought "overtake", moves and changes of scheme.
IS_SINCE_1_2 = hasattr(Scheduler, "next_job")
# Release 1.3.0 brought "pooled", dispatch and quotes.
IS_SINCE_1_3 = hasattr(Scheduler, "dispatch")
# Not schemes(), which would grow with the library under test.
SCHEMES_OF_1_2 = ("greedy", "static", "congestion", "dynamic-related", "guarded", "express",
                  "overtake")
# How often the episodes have reached what a call does only in some states.
reached: Counter[str] = Counter()


def near(dice: random.Random, value: float, least: int, most: int) -> float:
    """Moves a value up or down by a share between 2^-most and 2^-least."""
    return value * (1 + dice.choice((-1, 1)) * math.pow(2, -dice.uniform(least, most)))


# The size of the job in each step, by the name of the load.
SIZES: dict[str, Callable[[random.Random, int], float]] = {
    "whole": lambda dice, step: dice.randrange(5),
    "close": lambda dice, step: near(dice, 4, 42, 52),
    "spread": lambda dice, step: dice.lognormvariate(0, 1.5),
    "wild": lambda dice, step: math.pow(2, dice.uniform(-20, 20)),
    "rising": lambda dice, step: math.pow(1.03, step % 150) * dice.uniform(1, 1.1),
    "steep": lambda dice, step: math.pow(1.6, step % 40),
    "twofold": lambda dice, step: dice.uniform(1, 2) * (2 ** 23 if dice.random() < 0.2 else 1),
    "crowding": lambda dice, step: dice.uniform(1, 2),
    "utmost": lambda dice, step: dice.uniform(1e300, 4e300),
    "vast": lambda dice, step: math.pow(10, dice.uniform(298, 301)),
    "batches": lambda dice, step: 1000 if step % 250 >= 200 else dice.expovariate(1),
}


class Episode:
    """Draws each call from its seed and from what the scheduler shows, and notes what it sees."""

    def __init__(self, scheduler: Scheduler, load: str, is_live: bool, seed: str,
                 is_sequel: bool) -> None:
        self.scheduler = scheduler
        # Setting the scheme brings in the rules of the library at hand, so a sequel must not.
        self.sets_scheme = IS_SINCE_1_2 and not is_sequel
        self.sizes = SIZES[load]
        self.crowds_last_machine = load == "crowding"
        # An estimate reaches its limit only if vast jobs keep leaving while the clock stands.
        self.only_reports = load == "utmost"
        self.is_live = is_live
        self.dice = random.Random(seed)
        self.seen: list[str] = []

    def play(self, steps: int) -> None:
        for _ in range(steps):
            try:
                if self.is_live:
                    self.disturb()
                self.play_round()
            except Error as error:
                self.seen.append(type(error).__name__)
                reached["refused deadlines"] += self.seen[-1] == "DeadlineError"

    def play_round(self) -> None:
        scheduler, dice = self.scheduler, self.dice
        posting = scheduler.post_prices()
        loads, prices = posting.read()
        size = self.sizes(dice, scheduler.jobs)
        if dice.random() < 0.2 and scheduler.model == "related":
            size = self.edge_of_bracket(posting, size)
        job = self.describe(size, len(loads))
        machine = posting.choose(job)
        self.seen.append(
            f"loads {zlib.crc32(array('d', loads)):08x} prices {zlib.crc32(array('d', prices)):08x}"
            f" choice {machine} phase {scheduler.phase} estimate {scheduler.estimate}"
            f" bound {scheduler.lower_bound} end {scheduler.makespan} worse {scheduler.not_best}")
        if IS_SINCE_1_1:
            self.seen.append(f"offers {zlib.crc32(repr(posting.offers()).encode()):08x}")
        if IS_SINCE_1_3:
            self.seen.append(f"quote {tuple(posting.quote(job))}")
        has_ticket = self.is_live and (dice.random() < 0.8 or self.only_reports)
        if dice.random() < 0.1 or self.crowds_last_machine:
            rival = len(loads) - 1 if self.crowds_last_machine else min(
                range(len(loads)), key=lambda i: (i == machine, loads[i] + prices[i]))
            with contextlib.suppress(Error):
                scheduler.commit(posting, job, rival, ticket=has_ticket)
                return
        ticket = scheduler.commit(posting, job, machine, ticket=has_ticket)
        if ticket and IS_SINCE_1_2 and scheduler.scheme == "overtake":
            reached["passes"] += scheduler.queue(machine)[-1][0] != ticket
        if ticket:
            self.note_commit(ticket, job)

    def note_commit(self, ticket: int, job: Job) -> None:
        """Lets an episode keep its own list of jobs."""

    def edge_of_bracket(self, posting: Posting, size: float) -> float:
        """Gives a size at or near which two machines cost the same."""
        slow, fast = posting.choose(size / 2), posting.choose(size * 2)
        slope = 1 / self.scheduler.speed(slow) - 1 / self.scheduler.speed(fast)
        gap = sum(posting.read_machine(fast)) - sum(posting.read_machine(slow))
        is_crossing = slope > 0 and size / 2 < gap / slope < size * 2
        return near(self.dice, gap / slope, 40, 56) if is_crossing else size

    def describe(self, size: float, machines: int) -> Job:
        dice, model = self.dice, self.scheduler.model
        if model == "unrelated":
            return Job(times=[size * dice.choice((1, 1, 2, 1.7, math.inf)) if size else 0
                              for _ in range(machines)])
        if model == "restricted" and dice.random() < 0.8:
            return Job(size, allowed=dice.sample(range(machines), dice.randint(1, 2)))
        return Job(size)

    def disturb(self) -> None:
        scheduler, dice = self.scheduler, self.dice
        backlog = max(scheduler.makespan - scheduler.clock, 0)
        draw = 0.5 if self.only_reports else dice.random()
        if draw < 0.25:
            scheduler.advance(scheduler.clock + min(backlog, 1e300) * dice.random() ** 4 / 2)
        elif draw < 0.6:
            self.report(scheduler.queue(dice.randrange(scheduler.machines)))
        elif draw < 0.62:
            self.change_fleet(dice.randrange(scheduler.machines), backlog)
        elif draw < 0.625:
            self.fall_idle()
        elif draw < 0.67 and IS_SINCE_1_1:
            self.upset()
        elif draw < 0.8 and IS_SINCE_1_2:
            self.move_jobs()
        elif draw < 0.81 and self.sets_scheme and scheduler.scheme != "host":
            scheduler.set_scheme(scheduler.scheme)

    def move_jobs(self) -> None:
        """Ends one machine's jobs, and lets it take over another's."""
        scheduler = self.scheduler
        machine = self.dice.randrange(scheduler.machines)
        for ticket, _ in scheduler.queue(machine):
            scheduler.finish(ticket)
        moved = scheduler.next_job(machine)
        reached["moves"] += moved is not None
        self.seen.append(f"next job {moved}")

    def upset(self) -> None:
        """Makes one of the calls that came with release 1.1.0."""
        scheduler, dice = self.scheduler, self.dice
        machine = dice.randrange(scheduler.machines)
        clock = scheduler.clock
        draw = dice.random()
        if draw < 0.5:
            for ticket, _ in scheduler.queue(machine)[:4]:
                scheduler.fail(ticket)
        elif draw < 0.6:
            scheduler.rebase(dice.choice((0, clock / 2, clock + 100)), dice.random())
        elif draw < 0.85:
            # A time in milliseconds, perhaps a long run on from it or a restart, and the way back.
            scheduler.advance(1000 * (clock + 1))
            scheduler.advance(scheduler.clock * dice.choice((1, 1, 30)))
            if dice.random() < 0.3:
                scheduler.set_epoch(scheduler.jobs + 1)
            scheduler.rebase(clock + 1.5, 0.25)
        elif machine > 0:
            speed = scheduler.speed(machine)
            scheduler.set_state(machine, "removed")
            scheduler.replace_machine(machine, speed)

    def report(self, queue: Sequence[tuple[int, float]]) -> None:
        self.seen.append(f"queue {zlib.crc32(repr(queue).encode()):08x}")
        if queue:
            ticket, _ = queue[0] if self.dice.random() < 0.5 else self.dice.choice(queue)
            self.dice.choice((self.scheduler.finish, self.scheduler.cancel))(ticket)

    def change_fleet(self, machine: int, backlog: float) -> None:
        scheduler, dice = self.scheduler, self.dice
        speed = scheduler.speed(machine)
        other = dice.choice((speed * 2, speed / 3, speed * 1.01, near(dice, speed, 33, 35)))
        draw = dice.random()
        if draw < 0.3:
            scheduler.add_machine(speed if scheduler.model == "identical" else other,
                                  dice.choice((0, backlog / 2, backlog * 2)))
        elif draw < 0.6:
            scheduler.set_speed(machine, other)
        elif scheduler.state(machine) != "active":
            scheduler.set_state(machine, "active")
        elif machine > 0:
            scheduler.set_state(machine, "removed" if dice.randrange(3) == 2 else "drained")

    def fall_idle(self) -> None:
        for machine in range(self.scheduler.machines):
            for ticket, _ in self.scheduler.queue(machine):
                self.scheduler.finish(ticket)
        self.scheduler.advance(max(self.scheduler.makespan, self.scheduler.clock))


class Learning(Episode):
    """Finishes jobs at the machines' true speeds, which change sharply now and then."""

    def pace(self, machine: int) -> float:
        """Gives a machine's true speed, or 0 while it fails every job."""
        usual = 1 + machine % 3
        paces = (usual, usual, 100 * usual, usual, 0, usual, usual if machine else 1e4, usual)
        return paces[self.scheduler.jobs // 150 % len(paces)]

    def disturb(self) -> None:
        scheduler, dice = self.scheduler, self.dice
        # Reports come in waves, so that long queues form in between.
        for _ in range(3 if scheduler.jobs % 100 >= 50 else 0):
            busy = [machine for machine in range(scheduler.machines) if scheduler.queue(machine)]
            if not busy:
                return
            machine = dice.choice(busy)
            ticket, size = scheduler.queue(machine)[0]
            if self.pace(machine) == 0:
                scheduler.fail(ticket)
                continue
            time = size / self.pace(machine) * dice.lognormvariate(0, 0.2) / len(busy)
            scheduler.advance(scheduler.clock + time)
            scheduler.finish(ticket)
            self.seen.append(f"speed {scheduler.speed(machine)}")
            if IS_SINCE_1_2:
                self.seen.append(f"next job {scheduler.next_job(scheduler.jobs % 3)}")


class Switching(Episode):
    """Changes the scheme while jobs wait, to `favourite` as often as to all others together."""

    favourite = "overtake"

    def disturb(self) -> None:
        scheduler, dice = self.scheduler, self.dice
        if dice.random() < 0.08 and self.sets_scheme:
            scheme = dice.choice((self.favourite, dice.choice(SCHEMES_OF_1_2)))
            is_change = scheme != scheduler.scheme
            scheduler.set_scheme(scheme)
            reached["changes of scheme"] += is_change
        super().disturb()


class Dispatching(Episode):
    """Starts jobs by dispatch, and now and then cancels one that waits."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.waiting: dict[int, Job] = {}

    def note_commit(self, ticket: int, job: Job) -> None:
        self.waiting[ticket] = job

    def disturb(self) -> None:
        super().disturb()
        # Some steps skip it, so that stored data has jobs that could start and have not.
        if self.dice.random() < 0.8:
            self.move_jobs()
        if self.waiting and self.dice.random() < 0.05:
            ticket = self.dice.choice(list(self.waiting))
            del self.waiting[ticket]
            self.scheduler.cancel(ticket)

    def move_jobs(self) -> None:
        while start := self.scheduler.dispatch():
            self.seen.append(f"dispatch {start.ticket} on {start.machine}")
            job = self.waiting.pop(start.ticket, None)
            reached["dispatches"] += 1
            reached["starts of wide jobs"] += job is not None and job.width > 1


class Sharing(Dispatching):
    """Gives jobs every trait of "pooled", and changes slots, labels and shares."""

    def describe(self, size: float, machines: int) -> Job:
        dice = self.dice
        traits: dict[str, Any] = {
            "kind": dice.randrange(4), "tenant": dice.randrange(4),
            "weight": dice.choice((1, 1, 1, 0.25, 10)),
            "deadline": size * dice.uniform(0, 30) if dice.random() < 0.2 else math.inf,
            "labels": dice.choice((0, 0, 0, 0, 1, 2)), "width": dice.choice((1, 1, 1, 1, 2, 4))}
        return Job(size, allowed=super().describe(size, machines).allowed, **traits)

    def disturb(self) -> None:
        scheduler, dice = self.scheduler, self.dice
        machine = dice.randrange(scheduler.machines)
        draw = dice.random()
        if draw < 0.08:
            scheduler.set_slots(machine, dice.choice((1, 2, 4, 6)))
        elif draw < 0.14:
            scheduler.set_labels(machine, dice.randrange(4))
        elif draw < 0.16:
            scheduler.set_share(dice.randrange(4), dice.choice((1, 0.5, 3)))
        super().disturb()


class LearningSharing(Sharing, Learning):
    """Learns speeds and sizes together."""


class SwitchingToPooled(Dispatching, Switching):
    favourite = "pooled"
