# SPDX-License-Identifier: MIT
"""Races on an API whose requests declare no size: two backends of four slots, and a few routes."""

import itertools
import math
import random
import statistics
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from typing import NamedTuple

import nginx_server
from latency import DRAIN_SECONDS, PROXY_BY_HOST, STAGGER, print_shares
from other_servers import haproxy
from sender import Request, send
from sleepers import Sleeper, serving

BACKENDS = 2
SLOTS = 4
# The σ of the lognormal factor by which requests of one route differ.
SPREAD = 0.3
POLITE_TENANTS = 20
DEADLINE = 3


class Route(NamedTuple):
    path: str
    seconds: float
    share: float


APIS = {
    "five routes": [Route("/health", 0.003, 40), Route("/users/{number}", 0.015, 35),
                    Route("/posts/{slug}", 0.08, 18), Route("/search", 0.4, 5.5),
                    Route("/users/{number}/export", 2, 1.5)],
    "four routes": [Route("/icons/{slug}.svg", 0.003, 60), Route("/items/{number}", 0.05, 30),
                    Route("/cart", 0.5, 7), Route("/reports/{slug}.pdf", 2, 3)],
}


class Traffic(NamedTuple):
    routes: Sequence[Route]
    load: float
    tenants: int = 1


class Balancer(NamedTuple):
    name: str
    # For nginx's upstream block. None stands for HAProxy.
    directives: str | None
    # Whether HAProxy is told each route's true time, as a correct map would tell it.
    has_map: bool = False


class Run(NamedTuple):
    balancer: Balancer
    # Each has tenants of its own, and its own result.
    traffic: Sequence[Traffic]
    seed: int


class Result(NamedTuple):
    sent: int
    # Of the requests that were not refused.
    latencies: list[float]


LEAST_CONN = Balancer("least_conn", "least_conn;")
LEAST_TIME = Balancer("least_time", "least_time last_byte inflight;")
HAPROXY_PLAIN = Balancer("HAProxy, plain queue", None)
HAPROXY_MAP = Balancer("HAProxy, a correct map", None, has_map=True)
POSTPRICE = Balancer("postprice", "postprice; postprice_queue 10000;")


def make_requests(run: Run, host: int, part: int, stream: int,
                  seconds: float) -> Iterator[Request]:
    """Poisson arrivals, spread out so that their work comes to exactly the load."""
    routes, load, tenants = run.traffic[part]
    dice = random.Random(f"{run.seed} {part}")
    shares = [route.share for route in routes]
    mean = statistics.fmean([route.seconds for route in routes], shares)
    drawn = dice.choices(routes, shares, k=round(seconds * load * BACKENDS * SLOTS / mean))
    works = [route.seconds * dice.lognormvariate(-SPREAD ** 2 / 2, SPREAD) for route in drawn]
    span = sum(works) / (load * BACKENDS * SLOTS)
    for route, work, time in zip(drawn, works, sorted(dice.uniform(0, span) for _ in drawn)):
        path = route.path.format(number=dice.randrange(10 ** 6),
                                 slug="".join(dice.choices("abcdefghij-", k=12)))
        priority = round(64 * math.log2(route.seconds)) if run.balancer.has_map else 0
        text = (f"GET {path}?{work:.6f} HTTP/1.1\r\nHost: u{host}\r\nX-Priority: {priority}\r\n"
                f"X-Tenant: {part}-{dice.randrange(tenants)}\r\n\r\n")
        yield Request(time + stream * STAGGER, stream, text.encode(), may_be_refused=True)


def start_balancers(runs: Sequence[Run], seconds: float, stack: ExitStack) -> list[int]:
    """Gives each run its backends, and the port of its balancer."""
    fleets = [[Sleeper(1, SLOTS) for _ in range(BACKENDS)] for _ in runs]
    stack.enter_context(serving(list(itertools.chain(*fleets)), seconds))
    nginx = stack.enter_context(nginx_server.Nginx())
    upstreams = ""
    ports = []
    for host, (run, fleet) in enumerate(zip(runs, fleets)):
        addresses = [nginx_server.address_of(sleeper.listener) for sleeper in fleet]
        directives = run.balancer.directives
        if directives is None:
            servers = {f"u{host}": [(address, 1) for address in addresses]}
            ports.append(stack.enter_context(haproxy(servers, SLOTS)))
            continue
        # Without a queue, max_conns would make nginx refuse requests.
        limit = f"max_conns={SLOTS}" if "postprice_queue" in directives else ""
        lines = "".join(f"server {address} {limit};" for address in addresses)
        upstreams += f"upstream u{host} {{ zone u{host} 1m; {directives} {lines} keepalive 64; }}\n"
        ports.append(nginx.port)
    nginx.configure(upstreams, PROXY_BY_HOST)
    nginx.start()
    return ports


def measure(balancers: Sequence[Balancer], cases: Mapping[str, Sequence[Traffic]], seconds: float,
            seeds: Sequence[int]) -> dict[str, dict[str, list[Result]]]:
    """Gives the results of each case's first traffic, by balancer and seed."""
    print(f"\nThis takes about {seconds:.0f} s.", flush=True)
    names = list(itertools.product(cases, balancers, seeds))
    runs = [Run(balancer, cases[case], seed) for case, balancer, seed in names]
    parts = [(host, part) for host, run in enumerate(runs) for part in range(len(run.traffic))]
    streams = [list(make_requests(runs[host], host, part, stream, seconds))
               for stream, (host, part) in enumerate(parts)]
    with ExitStack() as stack:
        ports = start_balancers(runs, seconds + DRAIN_SECONDS, stack)
        timings = send([ports[host] for host, _ in parts], streams, seconds + DRAIN_SECONDS)
    print(timings.describe_delays())
    results: dict[str, dict[str, list[Result]]] = {case: {} for case in cases}
    for (host, part), requests, latencies in zip(parts, streams, timings.latencies):
        case, balancer, _ = names[host]
        if part == 0:
            results[case].setdefault(balancer.name, []).append(Result(len(requests), latencies))
    return results


def print_latencies(title: str, rows: dict[str, list[Result]]) -> None:
    print_shares(title, {name: [result.latencies for result in row] for name, row in rows.items()})
    for name, row in rows.items():
        sent = sum(result.sent for result in row)
        if refused := sent - sum(len(result.latencies) for result in row):
            print(f"{name}: {refused} of {sent} refused")


def race_routes(seconds: float, seeds: Sequence[int]) -> None:
    balancers = [LEAST_CONN, HAPROXY_MAP, POSTPRICE]
    if nginx_server.version() >= (1, 31, 0):
        balancers.insert(1, LEAST_TIME)
    cases = {name: [Traffic(routes, 0.85)] for name, routes in APIS.items()}
    for name, rows in measure(balancers, cases, seconds, seeds).items():
        print_latencies(f"An API of {name} at 85% load", rows)


def race_one_route(seconds: float, seeds: Sequence[int]) -> None:
    cases = {path: [Traffic([Route(path, 0.08, 1)], 0.85)]
             for path in ("/users/{number}", "/posts/{slug}")}
    for name, rows in measure([HAPROXY_PLAIN, POSTPRICE], cases, seconds, seeds).items():
        print_latencies(f"Only {name}, at 85% load", rows)


def race_crawler(seconds: float, seeds: Sequence[int]) -> None:
    balancer = Balancer("postprice", "postprice; postprice_queue 100;"
                                     "postprice_tenant $http_x_tenant;")
    cases: dict[str, dict[str, list[Traffic]]] = {}
    for name, routes in APIS.items():
        polite = Traffic(routes, 0.4, POLITE_TENANTS)
        cases[name] = {
            "no crawler": [polite],
            "a crawler of every route": [polite, Traffic(routes, 1.5)],
            "the same, one polite tenant": [polite._replace(tenants=1), Traffic(routes, 1.5)],
            "a crawler of the slowest route": [polite, Traffic(routes[-1:], 1.5)]}
    results = measure([balancer], {name + case: traffic for name, days in cases.items()
                                   for case, traffic in days.items()}, seconds, seeds)
    for name, days in cases.items():
        print_latencies(f"Polite clients of {name} at 40% load",
                        {case: results[name + case][balancer.name] for case in days})


def race_deadline(seconds: float, seeds: Sequence[int]) -> None:
    balancer = Balancer("postprice", f"{POSTPRICE.directives} postprice_deadline {DEADLINE}s;")
    cases = {name: [Traffic(routes, 1.6)] for name, routes in APIS.items()}
    for name, rows in measure([balancer], cases, seconds, seeds).items():
        for seed, (sent, latencies) in zip(seeds, rows[balancer.name]):
            late = sum(latency > DEADLINE for latency in latencies)
            print(f"An API of {name} at 160% load, within {DEADLINE} s, seed {seed}: "
                  f"{(len(latencies) - late) / sent:.1%} in time, {late / sent:.1%} late, "
                  f"{1 - len(latencies) / sent:.1%} refused")


RACES: dict[str, Callable[[float, Sequence[int]], None]] = {
    "routes": race_routes, "one-route": race_one_route, "crawler": race_crawler,
    "deadline": race_deadline}
