# SPDX-License-Identifier: MIT
"""Races balancers side by side, each on its own backends, with the same requests."""

import csv
import itertools
import math
import random
import socket
import statistics
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from nginx_server import Nginx, address_of
from other_servers import gunicorn, haproxy
from sender import Request, Timings, send
from sleepers import Sleeper, serving

SIZE_SIGMA = 1.5
DRAIN_SECONDS = 600
# Seconds between the copies of a request, so that they do not wait for each other in the sender.
STAGGER = 0.0013
PROXY_BY_HOST = """location / { proxy_pass http://$host; proxy_read_timeout 1h;
                   proxy_http_version 1.1; proxy_set_header Connection ""; }"""


@dataclass(frozen=True)
class Case:
    name: str
    speeds: tuple[int, ...]
    load: float
    # The kinds of backend, repeated as needed. None is a real gunicorn with `slots` workers.
    backends: tuple[type[Sleeper], ...] | None = (Sleeper,)
    slots: int = 1
    # A CSV file of arrival, size and estimate, in place of Poisson arrivals and lognormal sizes.
    trace: Path | None = None
    idle_streams: int = 0
    # A status that every backend gives at once to further requests, one for every three jobs.
    refusal: int | None = None


@dataclass(frozen=True)
class Entrant:
    name: str
    # For nginx's upstream block, with {slots} for the case's. None stands for HAProxy.
    directive: str | None
    # The σ of the lognormal error in declared sizes, or None to declare none.
    error: float | None = 0
    # The share of requests that declare a thousand times their size.
    liars: float = 0
    knows_speeds: bool = True
    # The number of proxies that take turns, each unaware of the others.
    proxies: int = 1


class Run(NamedTuple):
    case: Case
    entrant: Entrant
    seed: int


class Job(NamedTuple):
    arrival: float
    work: float
    estimate: float


def make_jobs(case: Case, seed: int, count: int, rate: float) -> list[Job]:
    """Gives jobs at `rate` a second on average, whose work comes to exactly the case's load.

    With a trace, the seed picks one of its stretches, which are spaced evenly over three seeds.
    """
    if case.trace:
        with case.trace.open() as file:
            rows = [Job(*map(float, row)) for row in itertools.islice(csv.reader(file), 1, None)]
        jobs = rows[(seed - 1) % 3 * max(len(rows) - count, 0) // 2:][:count]
    else:
        dice = random.Random(seed)
        arrivals = itertools.accumulate(dice.expovariate(1) for _ in range(count))
        jobs = [Job(arrival, *[dice.lognormvariate(0, SIZE_SIGMA)] * 2) for arrival in arrivals]
    time_scale = len(jobs) / rate / (jobs[-1].arrival - jobs[0].arrival)
    capacity = sum(case.speeds) * case.slots * len(jobs) / rate
    work_scale = case.load * capacity / sum(job.work for job in jobs)
    jobs = [Job((job.arrival - jobs[0].arrival) * time_scale, job.work * work_scale,
                job.estimate * work_scale) for job in jobs]
    return sorted(jobs + make_refusals(jobs, seed)) if case.refusal else jobs


def make_refusals(jobs: Sequence[Job], seed: int) -> list[Job]:
    """Gives jobs of no work that declare the sizes of the largest tenth."""
    dice = random.Random(f"refusals {seed}")
    sizes = sorted(job.estimate for job in jobs)[len(jobs) * 9 // 10:]
    return [Job(dice.uniform(0, jobs[-1].arrival), 0, dice.choice(sizes)) for _ in jobs[::3]]


def make_requests(run: Run, stream: int, jobs: Sequence[Job]) -> Iterator[Request]:
    """Sizes are declared in thousandths, so that the unit has to be learnt."""
    dice = random.Random(f"errors {run.seed}")
    entrant = run.entrant
    for number, job in enumerate(jobs):
        declared = 1000 * job.estimate * math.exp(dice.gauss(0, entrant.error or 0))
        declared *= 1000 if dice.random() < entrant.liars else 1
        header = "" if entrant.error is None else f"X-Size: {declared:.6g}\r\n"
        if entrant.directive is None:
            header = f"X-Priority: {round(64 * math.log2(declared))}\r\n"
        time = job.arrival + stream * STAGGER
        rest = f"HTTP/1.1\r\nHost: u{stream}-{number % entrant.proxies}\r\n{header}\r\n"
        if job.work or not run.case.refusal:
            yield Request(time, stream, f"GET /{job.work:.6g} {rest}".encode())
        else:
            status = run.case.refusal
            yield Request(time, stream, f"GET /status/{status} {rest}".encode(), status)


def start_backends(runs: Sequence[Run], seconds: float, stack: ExitStack) -> list[list[str]]:
    """Gives the addresses of each run's backends."""
    sleepers = [[kind(speed) for kind, speed in zip(itertools.cycle(case.backends or ()),
                                                    case.speeds)] for case, _, _ in runs]
    stack.enter_context(serving([sleeper for fleet in sleepers for sleeper in fleet], seconds))
    return [[address_of(sleeper.listener) for sleeper in fleet]
            or [stack.enter_context(gunicorn(speed, run.case.slots)) for speed in run.case.speeds]
            for run, fleet in zip(runs, sleepers)]


def start_balancers(runs: Sequence[Run], fleets: Sequence[Sequence[str]],
                    stack: ExitStack) -> list[int]:
    """Gives the port of each run's balancer. Separate upstreams stand for separate proxies."""
    upstreams = ""
    ports = {}
    for stream, ((case, entrant, _), addresses) in enumerate(zip(runs, fleets)):
        servers = [(address, speed if entrant.knows_speeds else 1)
                   for address, speed in zip(addresses, case.speeds)]
        names = [f"u{stream}-{proxy}" for proxy in range(entrant.proxies)]
        if entrant.directive is None:
            ports[stream] = stack.enter_context(haproxy(dict.fromkeys(names, servers), case.slots))
            continue
        lines = entrant.directive.format(slots=case.slots) + "".join(
            f"server {address} weight={weight};" for address, weight in servers)
        upstreams += "".join(f"upstream {name} {{ zone {name} 1m; {lines} keepalive 64; }}\n"
                             for name in names)
    nginx = stack.enter_context(Nginx())
    nginx.configure(upstreams, PROXY_BY_HOST)
    nginx.start()
    return [ports.get(stream, nginx.port) for stream in range(len(runs))]


def measure(runs: Sequence[Run], count: int, rate: float) -> Timings:
    seconds = 1.5 * count / rate + DRAIN_SECONDS
    with ExitStack() as stack:
        ports = start_balancers(runs, start_backends(runs, seconds, stack), stack)
        for stream, run in enumerate(runs):
            for _ in range(run.case.idle_streams):
                client = stack.enter_context(socket.create_connection(("127.0.0.1", ports[stream])))
                client.sendall(f"GET /events HTTP/1.1\r\nHost: u{stream}-0\r\n\r\n".encode())
        jobs = {key: make_jobs(*key, count, rate) for key in {(run.case, run.seed) for run in runs}}
        timings = send(ports, [make_requests(run, stream, jobs[run.case, run.seed])
                               for stream, run in enumerate(runs)], seconds)
    return timings


def print_shares(title: str, latencies: dict[str, list[list[float]]]) -> None:
    """Takes each entrant's latencies under each seed. The first entrant is the baseline."""
    figures = {entrant: [(statistics.fmean(times), statistics.quantiles(times, n=100)[-1],
                          max(times)) for times in seeds] for entrant, seeds in latencies.items()}
    first, baseline = next(iter(figures.items()))
    print(f"\n{title}. Geometric means over seeds, as shares of those with {first}.")
    print(f"{'':36}{'mean, ms':>9}{'mean':>8}{'99th':>8}{'longest':>8}   mean; longest by seed")
    for entrant, rows in figures.items():
        means, tails, longest = ([row[i] / base[i] for row, base in zip(rows, baseline)]
                                 for i in range(3))
        print(f"{entrant:36}{1000 * statistics.geometric_mean(row[0] for row in rows):9.0f}"
              + "".join(f"{statistics.geometric_mean(shares):8.3f}"
                        for shares in (means, tails, longest))
              + "   " + "; ".join(" ".join(f"{share:.2f}" for share in shares)
                                  for shares in (means, longest)))


def race(cases: Sequence[Case], entrants: Sequence[Entrant], count: int, rate: float,
         seeds: Sequence[int]) -> None:
    print(f"{count} requests for each balancer and seed, {rate:g} a second. "
          f"This takes about {count / rate:.0f} s.", flush=True)
    runs = [Run(*run) for run in itertools.product(cases, entrants, seeds)]
    timings = measure(runs, count, rate)
    print(timings.describe_delays())
    latencies = dict(zip(runs, timings.latencies))
    for case in cases:
        speeds = ",".join(map(str, case.speeds))
        print_shares(f"{case.name}: speeds {speeds} at {case.load:.0%} load",
                     {entrant.name: [latencies[Run(case, entrant, seed)] for seed in seeds]
                      for entrant in entrants})
