# SPDX-License-Identifier: MIT
"""Checks the C files against the layout in doc/architecture.md: layers.py FILE..."""

from __future__ import annotations

import graphlib
import posixpath
import re
import sys
from collections import defaultdict
from pathlib import Path
from typing import Callable, Iterator, Mapping

Graph = Mapping[str, set[str]]

# Top first. A file belongs to the deepest of these that holds it, and may use those after it.
LEVELS = {
    "lib": ["lib", "lib/agent", "lib/schemes", "lib/terms", "lib/feedback", "lib/tickets",
            "lib/fleet", "lib/base"],
    "tools": ["tools", "tools/report", "tools/adversary", "tools/simulate", "tools/yardstick",
              "tools/input", "tools/common"],
}
JOB_HEADER = "lib/agent/job.h"
PRICING = ["lib/schemes", "lib/terms", "lib/feedback"]
INCLUDE = re.compile(r'^\s*#\s*include\s*["<]([^">]+)[">]', re.M)
OPENING = re.compile(r"/\* SPDX-License-Identifier: MIT \*/\n/\*[\s*]*[^\s*/]")


def is_under(path: str, folder: str) -> bool:
    return path.startswith(folder + "/")


def root_of(path: str) -> str:
    return path.split("/")[0]


def find_includes(texts: Mapping[str, str]) -> Graph:
    """Looks where the compiler does. What is found nowhere is the system's."""
    graph: dict[str, set[str]] = {path: set() for path in texts}
    for path, text in texts.items():
        for name in INCLUDE.findall(text):
            folders = (posixpath.dirname(path), root_of(path), "", "include", "tools", "lib")
            places = (posixpath.normpath(posixpath.join(folder, name)) for folder in folders)
            graph[path].update([place for place in places if place in texts][:1])
    return graph


def check_texts(texts: Mapping[str, str]) -> Iterator[str]:
    for path, text in texts.items():
        if not OPENING.match(text):
            yield f"{path} must open with its licence tag and a comment on its job"
        for name in INCLUDE.findall(text):
            if ".." in name.split("/"):
                yield f"{path} must name {name} from a root"


def level_of(path: str) -> int:
    levels = LEVELS[root_of(path)]
    return max(n for n, folder in enumerate(levels) if is_under(path, folder))


def check_levels(graph: Graph) -> Iterator[str]:
    for path in graph:
        root = root_of(path)
        if root not in LEVELS:
            continue
        if level_of(path) == 0 and posixpath.dirname(path) != root:
            yield f"{path} is in a folder that has no level"
        for header in graph[path]:
            if root_of(header) not in (root, "include"):
                yield f"{path} includes {header}, which is outside {root}/"
            elif root_of(header) == root and level_of(header) < level_of(path):
                yield f"{path} includes {header}, which is on a level above it"


def check_circles(graph: Graph, kind: str, group_of: Callable[[str], str]) -> Iterator[str]:
    groups: dict[str, set[str]] = defaultdict(set)
    for path, headers in graph.items():
        groups[group_of(path)] |= set(map(group_of, headers)) - {group_of(path)}
    try:
        graphlib.TopologicalSorter(groups).prepare()
    except graphlib.CycleError as error:
        yield f"a circle of {kind}: {' -> '.join(reversed(error.args[1]))}"


def reach(graph: Graph, start: str) -> set[str]:
    found: set[str] = set()
    fresh = {start}
    while fresh:
        found |= fresh
        fresh = {header for path in fresh for header in graph[path]} - found
    return found


def check_blindness(graph: Graph) -> Iterator[str]:
    """Prices are fixed before the job is seen, and the job chooses by the prices alone."""
    if JOB_HEADER not in graph:
        yield f"{JOB_HEADER} is missing, so nothing keeps the job from the schemes"
    for path in graph:
        if any(is_under(path, folder) for folder in PRICING) and JOB_HEADER in reach(graph, path):
            yield f"{path} has a part in the prices, and can reach {JOB_HEADER}"
        if is_under(path, "lib/agent"):
            yield from (f"{path} is the agent's, and can reach {header}"
                        for header in reach(graph, path) if is_under(header, "lib/schemes"))


def faults(texts: Mapping[str, str]) -> list[str]:
    graph = find_includes(texts)
    return sorted([
        *check_texts(texts),
        *check_levels(graph),
        *check_circles(graph, "files", lambda path: posixpath.splitext(path)[0]),
        *check_circles(graph, "folders", posixpath.dirname),
        *check_blindness(graph),
    ])


if __name__ == "__main__":
    sys.exit("\n".join(faults({path: Path(path).read_text() for path in sys.argv[1:]})) or None)
