# SPDX-License-Identifier: MIT
"""Measures the headline figures through the command, and prints them as Markdown tables.

Usage: streams.py POSTPRICE DATA [streams] [requests] [league]

DATA holds the public files that bench/data/README.md describes. With no set named, all three run.

A case of the streams is the first 20,000 usable jobs of a log in DATA/traces/*.swf, at their real
arrivals, on a mixed fleet or on equal machines, at one of three loads. The requests are the same
for DATA/requests/*.csv. A case of the league is a window of a log, placed all at once.
Every figure is a share of greedy's result in the same case. Means over cases are geometric.
"""
import csv
import itertools
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean, median
from typing import Iterable, NamedTuple

OWN_DATA = Path(__file__).parent / "data"
JOBS = 20_000
LOADS = [0.3, 0.6, 0.9]
FLEETS = {"mixed": [str(path) for path in sorted(OWN_DATA.glob("fleets/*.csv"))],
          "equal": ["4", "16", "128"]}
LOGS = {"streams": "traces/*.swf", "requests": "requests/*.csv"}
STREAM_POLICIES = ["overtake", "express", "shortest-first", "least-connections", "guarded"]
STREAM_MEASURES = ["mean_flow", "p99_flow", "max_flow"]
LEAGUE_POLICIES = ["guarded", "guarded+moves", "greedy+moves"]
SIZE_ERRORS = [0, 0.1, 0.2, 0.5, 1]

# For each scheme or yardstick, and each measure, the share of greedy's result in one case.
Shares = dict[str, dict[str, float]]


class Stream(NamedTuple):
    log: Path
    fleet: str
    load: float


def compare(command: list[str], policies: list[str], measures: list[str]) -> Shares:
    done = subprocess.run([*command, "--json", "--only", ",".join(policies)], capture_output=True,
                          text=True)
    if done.returncode != 0:
        sys.exit(done.stderr)
    result = json.loads(done.stdout)
    rows = {row["scheme"]: row for row in result["results"]}
    rows |= {row["scheme"] + "+moves": row for row in result["results_with_moves"]}
    return {name: {measure: rows[name][measure] / rows["greedy"][measure] for measure in measures}
            for name in policies}


def compare_all(commands: Iterable[list[str]], policies: list[str],
                measures: list[str]) -> list[Shares]:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(lambda command: compare(command, policies, measures), commands))


def print_heading(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    print_row(*columns)
    print("|---" * len(columns) + "|")


def print_row(*cells: str | int | float) -> None:
    texts = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("|", " | ".join(texts), "|", flush=True)


def has_estimates(log: Path) -> bool:
    """Tells whether most jobs have one. In SWF that is the requested time, the ninth field."""
    lines = log.read_text(errors="replace").splitlines()
    if log.suffix != ".swf":
        return "estimate" in lines[0].split(",")
    requests = [float(line.split()[8]) for line in lines if line.strip()[:1] not in ("", ";")]
    return sum(request > 0 for request in requests) > len(requests) / 2


def print_stream_rows(sizes: str, fleets: str, results: dict[Stream, Shares]) -> None:
    for policy in STREAM_POLICIES:
        means, p99s, longests = ([shares[policy][measure] for shares in results.values()]
                                 for measure in STREAM_MEASURES)
        by_load = [geometric_mean(mean for case, mean in zip(results, means) if case.load == load)
                   for load in LOADS]
        print_row(sizes, fleets, len(results), f"`{policy}`",
                  *map(geometric_mean, (means, p99s, longests)),
                  median(means), max(means), max(longests), *by_load)


def measure_streams(postprice: str, name: str, logs: list[Path]) -> None:
    print_heading(f"The {name}: flow time as a share of greedy's", "sizes", "fleets", "cases",
                  "scheme", "mean", "99th", "longest", "median case's mean", "worst case's mean",
                  "worst case's longest", *(f"mean at {load:.0%}" for load in LOADS))
    settings = [("exact", logs, "--size-error=0"),
                ("estimates", list(filter(has_estimates, logs)), "--estimates")]
    for (sizes, usable_logs, option), fleets in itertools.product(settings, FLEETS):
        cases = [Stream(*case) for case in itertools.product(usable_logs, FLEETS[fleets], LOADS)]
        commands = ([postprice, "compare", str(case.log), f"--machines={case.fleet}",
                     f"--jobs={JOBS}", f"--load={case.load}", option] for case in cases)
        results = compare_all(commands, STREAM_POLICIES, STREAM_MEASURES)
        if results:
            print_stream_rows(sizes, fleets, dict(zip(cases, results)))


def measure_league(postprice: str, data: Path) -> None:
    with open(OWN_DATA / "league.csv", newline="") as file:
        cases = list(csv.DictReader(file))
    print_heading(f"The league's {len(cases)} cases: makespan as a share of greedy's without moves "
                  "at the same size error (in brackets, the worst case)", "size error",
                  *(f"`{policy}`" for policy in LEAGUE_POLICIES))
    for error in SIZE_ERRORS:
        commands = ([postprice, "compare", str(data / "traces" / case["trace"]),
                     f"--machines={OWN_DATA / 'fleets' / case['fleet']}", f"--skip={case['skip']}",
                     f"--jobs={case['jobs']}", f"--size-error={error}", f"--seed={seed}"]
                    for seed, case in enumerate(cases))
        results = compare_all(commands, LEAGUE_POLICIES, ["makespan"])
        columns = ([shares[policy]["makespan"] for shares in results] for policy in LEAGUE_POLICIES)
        print_row(str(error), *(f"{geometric_mean(column):.3f} ({max(column):.2f})"
                                for column in columns))


def main() -> None:
    names = sys.argv[3:] or [*LOGS, "league"]
    if len(sys.argv) < 3 or not set(names) <= {*LOGS, "league"}:
        sys.exit(__doc__)
    postprice, data = sys.argv[1], Path(sys.argv[2])
    for name in names:
        pattern = LOGS.get(name, LOGS["streams"])
        logs = sorted(data.glob(pattern))
        if not logs:
            sys.exit(f"{data} holds no {pattern}; see bench/data/README.md")
        if name == "league":
            measure_league(postprice, data)
        else:
            measure_streams(postprice, name, logs)


if __name__ == "__main__":
    main()
