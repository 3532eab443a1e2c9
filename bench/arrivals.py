"""Measures the schemes against greedy when jobs arrive over time or choose by their requests.

Usage: arrivals.py POSTPRICE DATA

DATA holds traces/*.swf and fleets/*.csv. Each fleet's speeds are scaled so that a trace's work
fills a set share of the fleet between its first and last arrival. Prints a Markdown table.
"""
import csv
import io
import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean
from typing import Any, Iterator, NamedTuple

SCHEMES = ["guarded", "dynamic-related"]
MEASURES = ["makespan", "mean_flow", "max_flow"]


class Setting(NamedTuple):
    label: str
    load: float
    options: tuple[str, ...]


SETTINGS = [
    Setting("30% load", 0.3, ("--arrivals",)),
    Setting("60% load", 0.6, ("--arrivals",)),
    Setting("90% load", 0.9, ("--arrivals",)),
    Setting("30% load, requests", 0.3, ("--arrivals", "--estimates")),
    Setting("90% load, requests", 0.9, ("--arrivals", "--estimates")),
    Setting("all at once, requests", 1, ("--estimates",)),
]


def output_of(*command: object) -> str:
    return subprocess.run(list(map(str, command)), check=True, capture_output=True,
                          text=True).stdout


def work_rate(postprice: str, trace: Path) -> float:
    schedule = output_of(postprice, "run", trace, "--machines", 1, "--arrivals", "--schedule", "-")
    rows = list(csv.DictReader(io.StringIO(schedule)))
    return sum(float(row["size"]) for row in rows) / float(rows[-1]["arrival"])


def has_requests(trace: Path) -> bool:
    """Tells whether most jobs have a requested time, which is the ninth field of SWF."""
    rows = [line.split() for line in trace.read_text(errors="replace").splitlines()]
    requests = [float(row[8]) for row in rows if row and not row[0].startswith(";")]
    return sum(request > 0 for request in requests) > len(requests) / 2


def scaled_fleet(fleet: Path, total_speed: float) -> str:
    with fleet.open(newline="") as file:
        kinds = [(int(row["count"]), float(row["speed"])) for row in csv.DictReader(file)]
    scale = total_speed / sum(count * speed for count, speed in kinds)
    return ",".join(f"{count}x{speed * scale!r}" for count, speed in kinds)


def cases(postprice: str, data: Path) -> Iterator[tuple[Setting, list[object]]]:
    for trace in sorted(data.glob("traces/*.swf")):
        rate, requests = work_rate(postprice, trace), has_requests(trace)
        for fleet in sorted(data.glob("fleets/*.csv")):
            for setting in SETTINGS:
                if requests or "--estimates" not in setting.options:
                    yield setting, [trace, "--machines", scaled_fleet(fleet, rate / setting.load)]


def ratios_to_greedy(postprice: str, data: Path) -> dict[tuple[Setting, str, str], list[float]]:
    ratios = defaultdict(list)
    for setting, arguments in cases(postprice, data):
        results: dict[str, Any] = {
            scheme: json.loads(output_of(postprice, "run", *arguments, *setting.options,
                                         "--scheme", scheme, "--json"))
            for scheme in ["greedy", *SCHEMES]}
        for scheme in SCHEMES:
            for measure in results[scheme].keys() & MEASURES:
                ratios[setting, scheme, measure].append(
                    results[scheme][measure] / results["greedy"][measure])
    return ratios


def cell(ratios: list[float]) -> str:
    if not ratios:
        return ""
    return f"{geometric_mean(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    ratios = ratios_to_greedy(sys.argv[1], Path(sys.argv[2]))
    if not ratios:
        sys.exit(f"{sys.argv[2]} holds no traces/*.swf or no fleets/*.csv")
    print("| jobs | cases | scheme | makespan | mean flow | longest flow |")
    print("|---|---|---|---|---|---|")
    for setting in SETTINGS:
        for scheme in SCHEMES:
            row = [ratios[setting, scheme, measure] for measure in MEASURES]
            print(f"| {setting.label} | {len(row[0])} | `{scheme}` |",
                  " | ".join(map(cell, row)), "|")


if __name__ == "__main__":
    main()
