# SPDX-License-Identifier: MIT
"""Checks that a command keeps the release's options, JSON fields and columns of the schedule.

    interface.py RELEASED-COMMAND NEW-COMMAND
"""

from __future__ import annotations

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Iterator

COMMANDS = ("run", "compare", "adversary", "verify", "schemes")
FILES = {
    "jobs.csv": "name,size,arrival,estimate\na,4,0,5\nb,2,1,\nc,9,1,3\nd,1,4,1\n",
    "limited.csv": "size,arrival,allowed\n4,0,1\n1,2,\n4,3,0\n",
    "times.csv": "arrival,a,b\n0,1,inf\n1,3,7\n",
    "jobs.swf": "".join(f"{job} {job} 0 {time} 2 -1 -1 2 60 -1 1 1 1 1 1 1 -1 -1\n"
                        for job, time in enumerate((30, -1, 50, 7), 1)),
}
INPUTS = [f"{jobs} {mode}" for mode in ("", "--arrivals") for jobs in (
    "jobs.csv --machines 2x1,1x4", "jobs.csv --machines 2x1,1x4 --estimates",
    "jobs.csv --machines 2 --model identical", "limited.csv --machines 2",
    "times.csv --model unrelated", "jobs.swf --machines 2 --times-processors --skip 1 --jobs 2")]
LINES = [
    *(f"{command} {jobs}" for command in ("run", "compare") for jobs in INPUTS),
    *(f"run jobs.csv --machines 2x1,1x4 --scheme {scheme}"
      for scheme in ("greedy", "static", "dynamic-related", "congestion")),
    *(f"adversary {attack} --scheme greedy --machines 12"
      for attack in ("identical", "related", "restricted", "unrelated")),
    "adversary oblivious --machines 4",
    "adversary related --scheme guarded --machines 43 --max-jobs 5",
    "adversary table",
]
# The members by which a row of a list is known, whatever rows are added around it.
ROW_NAMES = ("adversary", "scheme")
# A recommendation is known by its question. Its scheme is the answer, which may improve.
QUESTION = ("aim", "host_holds_queues")


def output(command: str, line: str) -> str:
    done = subprocess.run([command, *line.split()], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{command} {line}: {done.stderr}")
    return done.stdout


def fields(value: object, path: str) -> Iterator[str]:
    """Names each member by its path and its type."""
    if isinstance(value, dict):
        for key, member in value.items():
            yield from fields(member, f"{path}.{key}")
    elif isinstance(value, list):
        for row in value:
            members = row if isinstance(row, dict) else {}
            keys = QUESTION if "aim" in members else ROW_NAMES
            names = [members[key] for key in keys if key in members]
            yield from fields(row, f"{path}{names}")
    else:
        yield f"{path} ({'float' if type(value) is int else type(value).__name__})"


def interface(command: str) -> set[str]:
    found = {f"{name} {option}" for name in COMMANDS
             for option in re.findall(r"--[a-z-]+", output(command, f"{name} --help"))}
    for line in LINES:
        found.update(fields(json.loads(output(command, f"{line} --json")), f"{line}: "))
    for jobs in INPUTS:
        output(command, f"run {jobs} --schedule schedule.csv")
        columns = Path("schedule.csv").read_text().splitlines()[0].split(",")
        found.update(f"run {jobs}: column {column}" for column in enumerate(columns, 1))
    return found


def main(released: str, new: str) -> int:
    for name, text in FILES.items():
        Path(name).write_text(text)
    promised = interface(released)
    lost = promised - interface(new)
    for item in sorted(lost):
        print(f"lost: {item}")
    print(f"command: {len(promised) - len(lost)} of {len(promised)} options and fields are kept")
    return bool(lost)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
