# SPDX-License-Identifier: MIT
"""Races the module against nginx's own balancers, on loopback."""

import argparse
import resource
import signal

import latency
import throughput
from latency import BALANCERS, VARIANTS, Case

MIXED = (1, 1, 2, 8)
EQUAL = (1, 1, 1, 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("race", choices=["demo", "latency", "throughput"])
    parser.add_argument("--requests", type=int, default=10000, help="for each balancer's latency")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    # Every waiting request holds a connection, and round robin lets many wait.
    max_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (max_files, max_files))
    # The servers are in other sessions, so they have to be stopped however the race ends.
    for ending in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, signal.default_int_handler)
    if options.race == "demo":
        latency.race([Case(MIXED, 0.85), Case(EQUAL, 0.85)], BALANCERS, 3000, 100, options.seed)
    elif options.race == "latency":
        cases = [Case(speeds, load) for speeds in (MIXED, EQUAL) for load in (0.7, 0.85)]
        latency.race(cases, BALANCERS + VARIANTS, options.requests, 25, options.seed)
    else:
        throughput.race(pairs=60)


if __name__ == "__main__":
    main()
