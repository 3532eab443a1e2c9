# SPDX-License-Identifier: MIT
"""Measures `postprice run` on a large SWF file against awk, and its memory as the file grows.
Then it times the scheme pooled against overtake, on a stream with many users.

Usage: run_speed.py POSTPRICE

Needs GNU time. Prints two Markdown tables.
"""
import random
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

ROWS = 1_000_000
USERS = 100_000
REPEATS = 7
SMALL_FLEET = "8x1,4x2,2x4"
LARGE_FLEET = ",".join(f"38x{1.05 ** kind:.4f}" for kind in range(40))
CASES = {
    "14 machines of 3 speeds": [SMALL_FLEET],
    "1,520 machines of 40 speeds": [LARGE_FLEET],
    "the same, `--scheme greedy`": [LARGE_FLEET, "--scheme", "greedy"],
    "the same, `--scheme dynamic-related`": [LARGE_FLEET, "--scheme", "dynamic-related"],
    "the same, `--schedule`": [LARGE_FLEET, "--schedule", "/dev/null"],
    "the same, `--arrivals`": [LARGE_FLEET, "--arrivals"],
}
POOLED_OPTIONS: list[list[str]] = [
    [], ["--tenants"], ["--learn-sizes"], ["--tenants", "--learn-sizes"]]


def write_trace(path: Path, users: int) -> None:
    generator = random.Random(1)
    with path.open("w") as file:
        for job in range(1, ROWS + 1):
            time = 1 + int(generator.lognormvariate(6, 2))
            processors = 2 ** generator.randrange(7)
            file.write(f"{job} {job // 3} {generator.randrange(999)} {time} {processors} -1 -1 "
                       f"{processors} {3 * time} -1 1 {generator.randrange(users)} "
                       "7 -1 1 -1 -1 -1\n")


def cpu_seconds(command: list[str]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def time_ratio(command: list[str], baseline: list[str]) -> float:
    """The two take turns, and the least CPU time of each counts."""
    pairs = [(cpu_seconds(command), cpu_seconds(baseline)) for _ in range(REPEATS)]
    return min(ours for ours, _ in pairs) / min(theirs for _, theirs in pairs)


def peak_mebibytes(command: list[str]) -> float:
    """A child of this process would report Python's memory as its own, so GNU time starts it."""
    done = subprocess.run(["time", "-f", "%M", *command], check=True, capture_output=True)
    return int(done.stderr.split()[-1]) / 1024


def measure(postprice: str, trace: str) -> None:
    awk = ["awk", "{s+=$4} END {print s}", trace]
    print("| run | CPU time ÷ awk's | MiB, 100,000 rows | MiB, 1,000,000 rows |\n|---|---|---|---|")
    for label, arguments in CASES.items():
        run = [postprice, "run", trace, "--machines", *arguments]
        tenth, whole = (peak_mebibytes([*run, "--jobs", str(jobs)]) for jobs in (ROWS // 10, ROWS))
        print(f"| {label} | {time_ratio(run, awk):.2f} | {tenth:.1f} | {whole:.1f} |", flush=True)


def measure_pooled(postprice: str, trace: str) -> None:
    run = [postprice, "run", trace, "--machines", SMALL_FLEET, "--load", "0.9", "--scheme"]
    print("\n| scheme | CPU time ÷ overtake's |\n|---|---|")
    for options in POOLED_OPTIONS:
        ratio = time_ratio([*run, "pooled", *options], [*run, "overtake"])
        print(f"| {' '.join(['pooled', *options])} | {ratio:.2f} |", flush=True)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        trace = Path(folder) / "jobs.swf"
        write_trace(trace, 200)
        measure(sys.argv[1], str(trace))
        write_trace(trace, USERS)
        measure_pooled(sys.argv[1], str(trace))


if __name__ == "__main__":
    main()
