# SPDX-License-Identifier: MIT
"""Writes journals and snapshots with one library, and checks that another goes on from them alike.

    stored_data.py write|check FOLDER
"""

from __future__ import annotations

import io
import itertools
import math
import sys
from pathlib import Path
from typing import Any, Iterator, NamedTuple

from episodes import (IS_SINCE_1_1, IS_SINCE_1_2, IS_SINCE_1_3, Dispatching, Episode, Learning,
                      LearningSharing, Sharing, Switching, SwitchingToPooled, reached)
from postprice import Error, HostScheme, Scheduler, schemes

MODELS = ("related", "identical", "restricted", "unrelated")
TIE_RULES = ("default", "slowest", "fastest", "random", "rotate")
FLEETS: dict[str, list[float]] = {
    "few": [0.3, 0.1 + 0.2, 1, 1, 1, 1.7, 2, 2, 4, 8],
    "equal": [1, 1, 1],
    "pair": [1, 3],
    "pyramid": [1.0] * 32 + [2.0] * 8 + [4.0] * 2 + [8.0],
    "close": [1 + i * i * 2.0 ** -37 for i in range(12)],
    "far": [math.pow(2, 4 * i) for i in range(-5, 6)],
    "128": [1 + i / 16 for i in range(128)],
    "129": [1 + i / 16 for i in range(129)],
    "300": [math.pow(1.01, i) for i in range(300)],
    "large": [1 + i % 3 for i in range(17000)],
    "extreme": [1],
}
SNAPSHOTS = 2


class Tolls(HostScheme):
    def price(self, loads: list[float]) -> list[float]:
        return [load / 3 - machine % 2 for machine, load in enumerate(loads)]


class Case(NamedTuple):
    scheme: str
    model: str
    fleet: str
    load: str
    is_live: bool
    tie_rule: str
    accepts_any_choice: bool = False
    learns_speeds: bool = False
    switches: bool = False
    dispatches: bool = False

    @property
    def name(self) -> str:
        return "_".join((*self[:4], "live" if self.is_live else "batch", self.tie_rule,
                         "lax" if self.accepts_any_choice else "strict",
                         "learnt" if self.learns_speeds else "given",
                         "switching" if self.switches else "steady",
                         "dispatched" if self.dispatches else "asked"))

    @property
    def steps(self) -> int:
        if self.learns_speeds or self.load == "batches":
            return 300
        return 4 if self.fleet == "large" else 60

    def episode(self, scheduler: Scheduler, seed: str) -> Episode:
        kind: type[Episode]
        if not self.dispatches:
            kind = Switching if self.switches else Learning if self.learns_speeds else Episode
        elif self.switches:
            kind = SwitchingToPooled
        elif self.scheme == "pooled":
            kind = LearningSharing if self.learns_speeds else Sharing
        else:
            kind = Dispatching
        return kind(scheduler, self.load, self.is_live, self.name + seed, is_sequel=seed != "")

    @property
    def host(self) -> Tolls | None:
        return Tolls() if self.scheme == "host" else None


def settings() -> Iterator[tuple[str, str, str, str, bool]]:
    for scheme, model, load in itertools.product(
            ("greedy", "static", "congestion", "host"), MODELS, ("whole", "close", "wild")):
        yield scheme, model, "few", load, True
    for scheme, is_live in itertools.product(("guarded", "dynamic-related"), (False, True)):
        for fleet, load in itertools.product(
                ("few", "pyramid"),
                ("whole", "close", "spread", "wild", "rising", "steep", "vast")):
            yield scheme, "related", fleet, load, is_live
        yield scheme, "identical", "few", "whole", is_live
        yield scheme, "related", "pair", "vast", is_live
        yield scheme, "related", "far", "wild", is_live
        yield scheme, "related", "extreme", "spread", is_live
    for scheme in ("greedy", "congestion", "guarded", "dynamic-related"):
        for fleet, load in itertools.product(("close", "128", "129", "300"), ("whole", "rising")):
            yield scheme, "related", fleet, load, load == "whole"
        yield scheme, "related", "large", "spread", True


def cases() -> Iterator[Case]:
    for setting, tie_rule in zip(settings(), itertools.cycle(TIE_RULES)):
        yield Case(*setting, tie_rule)
    for tie_rule in TIE_RULES:
        yield Case("greedy", "related", "129", "spread", False, tie_rule)
        yield Case("guarded", "related", "129", "spread", False, tie_rule)
        yield Case("greedy", "restricted", "pyramid", "whole", False, tie_rule)
        yield Case("congestion", "unrelated", "few", "whole", False, tie_rule)
        yield Case("greedy", "related", "pair", "twofold", True, tie_rule)
        yield Case("dynamic-related", "related", "equal", "utmost", True, tie_rule)
    # Bad choices set off the guard far more often than any load does.
    for fleet, load, is_live in itertools.product(
            ("pair", "pyramid", "far"),
            ("spread", "rising", "steep", "vast", "crowding"), (False, True)):
        yield Case("guarded", "related", fleet, load, is_live, "default", True)
    for scheme in ("greedy", "dynamic-related"):
        yield Case(scheme, "related", "few", "spread", True, "default", True)
    if IS_SINCE_1_1:
        yield from cases_since_1_1()
    if IS_SINCE_1_2:
        yield from cases_since_1_2()
    if IS_SINCE_1_3:
        yield from cases_since_1_3()


def cases_since_1_1() -> Iterator[Case]:
    tie_rules = itertools.cycle(TIE_RULES)
    for fleet, load in itertools.product(("few", "pyramid", "129", "300"),
                                         ("whole", "spread", "wild", "vast")):
        yield Case("express", "related", fleet, load, True, next(tie_rules))
    for model, is_live in itertools.product(MODELS[:3], (False, True)):
        yield Case("express", model, "few", "batches", is_live, next(tie_rules))
    for load in ("steep", "crowding"):
        yield Case("express", "related", "far", load, False, "default", True)
    yield Case("express", "related", "large", "spread", True, "default")
    for scheme, fleet in itertools.product(("greedy", "express", "guarded", "dynamic-related"),
                                           ("equal", "few")):
        yield Case(scheme, "related", fleet, "spread", True, next(tie_rules), learns_speeds=True)


def cases_since_1_2() -> Iterator[Case]:
    tie_rules = itertools.cycle(TIE_RULES)
    for fleet, load in itertools.product(("pair", "equal", "few", "129"),
                                         ("whole", "spread", "wild", "vast", "batches")):
        yield Case("overtake", "related", fleet, load, True, next(tie_rules))
    for model in MODELS[1:]:
        yield Case("overtake", model, "few", "batches", True, next(tie_rules))
    yield Case("overtake", "related", "pair", "crowding", True, "default", True)
    for fleet in ("equal", "few"):
        yield Case("overtake", "related", fleet, "spread", True, "default", learns_speeds=True)
    for model, fleet in itertools.product(MODELS, ("pair", "few")):
        yield Case("greedy", model, fleet, "batches", True, next(tie_rules), switches=True)
    for fleet, learns_speeds in itertools.product(("equal", "129"), (False, True)):
        yield Case("express", "related", fleet, "spread", True, next(tie_rules),
                   learns_speeds=learns_speeds, switches=True)


def cases_since_1_3() -> Iterator[Case]:
    tie_rules = itertools.cycle(TIE_RULES)

    def case(scheme: str, model: str, fleet: str, load: str, **options: bool) -> Case:
        return Case(scheme, model, fleet, load, True, next(tie_rules), dispatches=True, **options)

    for fleet, load in itertools.product(("pair", "equal", "few", "129"),
                                         ("whole", "spread", "wild", "vast", "batches")):
        yield case("pooled", "related", fleet, load)
    for model, fleet in itertools.product(("identical", "restricted"), ("equal", "few")):
        yield case("pooled", model, fleet, "batches")
    yield case("pooled", "related", "far", "crowding", accepts_any_choice=True)
    for fleet in ("equal", "few"):
        yield case("pooled", "related", fleet, "spread", learns_speeds=True)
        # A host that knows only the calls of 1.2.0.
        yield Case("pooled", "related", fleet, "batches", True, next(tie_rules))
    for scheme, model in itertools.product(("greedy", "overtake"), MODELS):
        yield case(scheme, model, "few", "batches")
    for model, fleet in itertools.product(MODELS[:3], ("pair", "few")):
        yield case("overtake", model, fleet, "batches", switches=True)


def start(case: Case, number: int) -> Scheduler:
    speeds = FLEETS[case.fleet]
    has_prices = case.scheme == "static" and number % 2
    # The releases' packages differ in which options they take, and in how they type them.
    options: dict[str, Any] = {"model": case.model, "tie_rule": case.tie_rule}
    if case.learns_speeds:
        options["learn_speeds"] = True
    scheduler = Scheduler(
        speeds if case.model in ("related", "restricted") else len(speeds),
        case.host or case.scheme, seed=number,
        accept_any_choice=case.accepts_any_choice, epsilon=0.3 if number % 3 == 0 else None,
        first_estimate=8e300 if case.load == "utmost" else 0.7 if number % 4 == 0 else None,
        static_prices=[i % 3 / 7 for i in range(len(speeds))] if has_prices else None,
        **options)
    if case.fleet == "extreme":
        scheduler.add_machine(1e300, 1e9)
    return scheduler


def write(case: Case, number: int, folder: Path) -> None:
    scheduler = start(case, number)
    episode = case.episode(scheduler, "")
    with open(folder / "journal", "wb") as journal:
        scheduler.set_journal(journal)
        for snapshot in range(SNAPSHOTS):
            episode.play(case.steps)
            (folder / f"snapshot{snapshot}").write_bytes(scheduler.save())
            episode.play(case.steps)
    (folder / "sequel").write_text("\n".join(sequel(case, folder)))


def sequel(case: Case, folder: Path) -> Iterator[str]:
    """Opens each stored file, goes on from it, and gives all that the scheduler showed."""
    def go_on(scheduler: Scheduler, source: str) -> Iterator[str]:
        episode = case.episode(scheduler, source)
        episode.play(case.steps // 2)
        return (f"after {source}, line {n}: {line}" for n, line in enumerate(episode.seen))

    def replay(journal: bytes) -> Scheduler:
        found = Scheduler.replay(journal, case.host, accept_any_choice=True)
        if found.used != len(journal):
            raise ValueError(f"only {found.used} bytes of {len(journal)} were replayed")
        return found.scheduler

    scheduler = replay((folder / "journal").read_bytes())
    yield from go_on(scheduler, "the journal")
    yield from go_on(Scheduler.restore(scheduler.save(), case.host), "saving anew")
    for snapshot in range(SNAPSHOTS):
        scheduler = Scheduler.restore((folder / f"snapshot{snapshot}").read_bytes(), case.host)
        journal = io.BytesIO()
        scheduler.set_journal(journal)
        yield from go_on(scheduler, f"snapshot {snapshot}")
    yield from go_on(replay(journal.getvalue()), "a new journal")


def fault(case: Case, folder: Path) -> str | None:
    expected = (folder / "sequel").read_text().split("\n")
    try:
        for old, new in itertools.zip_longest(expected, sequel(case, folder)):
            if old != new:
                return f"\n    release: {old}\n    now:     {new}"
    except (Error, ValueError) as error:
        return str(error)
    return None


def main(mode: str, root: Path) -> int:
    if mode == "write":
        if not set(schemes()) <= {case.scheme for case in cases()}:
            sys.exit("a released scheme has no case")
        for number, case in enumerate(cases()):
            (root / case.name).mkdir(parents=True)
            write(case, number, root / case.name)
        events = ["passes", "moves", "changes of scheme"] if IS_SINCE_1_2 else []
        if IS_SINCE_1_3:
            events += ["dispatches", "starts of wide jobs", "refused deadlines"]
        for event in events:
            print(f"stored data: written with {reached[event]} {event}")
            if reached[event] < 100:
                sys.exit(f"the cases have too few {event}")
        return 0
    faults = {case.name: fault(case, root / case.name) for case in cases()}
    failed = [name for name in faults if faults[name]]
    for name in failed[:10]:
        print(f"{name}: {faults[name]}")
    print(f"stored data: {len(faults) - len(failed)} of {len(faults)} cases go on as released")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Path(sys.argv[2])))
