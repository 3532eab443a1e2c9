# SPDX-License-Identifier: MIT
"""Races the module against nginx's own balancers and HAProxy, on loopback."""

import argparse
import resource
import signal
from dataclasses import replace
from pathlib import Path

import latency
import nginx_server
import routes
import throughput
from latency import Case, Entrant
from sleepers import BrieflyInstantSleeper, CachingSleeper, SharingSleeper, Sleeper

MIXED = (1, 1, 2, 8)
EQUAL = (1, 1, 1, 1)

LEAST_CONN = Entrant("least_conn", "least_conn;")
LEAST_TIME = Entrant("least_time", "least_time last_byte inflight;")
HAPROXY = Entrant("HAProxy, shortest first", None)
DIRECT = Entrant("postprice", "postprice $http_x_size slots={slots};")
QUEUE = Entrant("postprice_queue", "postprice $http_x_size slots={slots}; postprice_queue 10000;")
POOLED = Entrant("pooled", "postprice $http_x_size scheme=pooled slots={slots};"
                           "postprice_queue 10000;")
ESTIMATES = [
    replace(QUEUE, name="postprice_queue, no weights", knows_speeds=False),
    replace(QUEUE, name="postprice_queue, sizes off by σ = 1", error=1),
    replace(HAPROXY, name="HAProxy, sizes off by σ = 1", error=1),
    replace(DIRECT, name="postprice, sizes off by σ = 1", error=1),
    replace(QUEUE, name="postprice_queue, a tenth lie", liars=0.1),
    replace(DIRECT, name="postprice, a tenth lie", liars=0.1),
    replace(POOLED, name="pooled, no weights", knows_speeds=False),
    replace(POOLED, name="pooled, sizes off by σ = 1", error=1),
    replace(POOLED, name="pooled, a tenth lie", liars=0.1),
]
FAULTS = [
    Case("One backend answers at once for 10 s", EQUAL, 0.6,
         backends=(BrieflyInstantSleeper, Sleeper, Sleeper, Sleeper)),
    Case("Backends with 60% cache hits", EQUAL, 0.6, backends=(CachingSleeper,)),
    Case("Two idle event streams", EQUAL, 0.6, idle_streams=2),
    Case("Quick 500s from every backend", EQUAL, 0.85, refusal=500),
    Case("Quick 404s to large requests", EQUAL, 0.85, refusal=404),
]


def on_both_fleets(*cases: Case) -> list[Case]:
    return [replace(case, speeds=speeds) for case in cases for speeds in (MIXED, EQUAL)]


def list_races(traces: list[Path]) -> dict[str, tuple[list[Case], list[Entrant]]]:
    serial = Case("One request at a time", EQUAL, 0.85)
    sharing = replace(serial, name="Backends that share their time", backends=(SharingSleeper,))
    gunicorn = replace(serial, name="gunicorn with four workers", backends=None, slots=4)
    real = [replace(serial, name=f"{path.name}, by its estimates", trace=path) for path in traces]
    return {
        "serial": (on_both_fleets(serial), [LEAST_CONN, HAPROXY, DIRECT, QUEUE, POOLED]),
        "sharing": (on_both_fleets(sharing), [LEAST_CONN, DIRECT, QUEUE, POOLED]),
        "gunicorn": (on_both_fleets(gunicorn), [LEAST_CONN, DIRECT, QUEUE]),
        "estimates": (on_both_fleets(serial), [LEAST_CONN, *ESTIMATES]),
        "proxies": (on_both_fleets(serial),
                    [replace(entrant, proxies=2) for entrant in (LEAST_CONN, DIRECT, QUEUE)]),
        "faults": (FAULTS, [LEAST_CONN, DIRECT, QUEUE, POOLED]),
        "traces": (on_both_fleets(*real), [LEAST_CONN, HAPROXY, DIRECT, QUEUE]),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("races", nargs="+", choices=[*routes.RACES, *list_races([]), "throughput"])
    parser.add_argument("--requests", type=int, default=6000, help="for each balancer and seed")
    parser.add_argument("--rate", type=float, default=30, help="requests a second for each")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--trace", type=Path, action="append", default=[],
                        help="a CSV file of arrival, size and estimate, for the race 'traces'")
    parser.add_argument("--seconds", type=float, default=150,
                        help=f"for the races {', '.join(routes.RACES)}")
    parser.add_argument("--rounds", type=int, default=30, help="for the race 'throughput'")
    options = parser.parse_args()
    if "traces" in options.races and not options.trace:
        parser.error("the race 'traces' needs --trace")
    # Every waiting request holds a connection.
    max_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (max_files, max_files))
    # The servers are in other sessions, so they have to be stopped however the race ends.
    for ending in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, signal.default_int_handler)
    for name in options.races:
        if name == "throughput":
            throughput.race(options.rounds)
        elif name in routes.RACES:
            routes.RACES[name](options.seconds, options.seeds)
        else:
            cases, entrants = list_races(options.trace)[name]
            if nginx_server.version() >= (1, 31, 0):
                entrants.insert(1, replace(LEAST_TIME, proxies=entrants[0].proxies))
            latency.race(cases, entrants, options.requests, options.rate, options.seeds)


if __name__ == "__main__":
    main()
