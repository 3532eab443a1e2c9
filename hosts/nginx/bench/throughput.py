# SPDX-License-Identifier: MIT
"""Compares requests a second with least_conn's, on backends that answer at once."""

import re
import statistics
import subprocess
from pathlib import Path
from typing import NamedTuple

from nginx_server import Nginx, address_of


class Case(NamedTuple):
    directives: str
    open_requests: int = 32


# There are four backends. With 16 slots each, a slot is always free. With 4, half the requests are
# held, and the backends see 16 at once. That alone costs throughput, as the second case shows.
CASES = {
    "least_conn": Case("least_conn;"),
    "least_conn_with_16": Case("least_conn;", open_requests=16),
    "postprice": Case("postprice $http_x_size;"),
    "queue_of_16_slots": Case("postprice $http_x_size slots=16; postprice_queue 1000;"),
    "queue_of_4_slots": Case("postprice $http_x_size slots=4; postprice_queue 1000;"),
    "pooled_of_16_slots": Case("postprice slots=16; postprice_queue 1000;"),
    "pooled_of_4_slots": Case("postprice slots=4; postprice_queue 1000;"),
}


class Run(NamedTuple):
    requests_a_second: float
    # The workers' own time for each request, which other programs disturb less.
    microseconds: float


def nanoseconds_run(nginx: Nginx) -> int:
    workers = re.findall(r"start worker process (\d+)", nginx.log())
    return sum(int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) for pid in workers)


def run_wrk(nginx: Nginx, upstream: str) -> Run:
    before = nanoseconds_run(nginx)
    output = subprocess.run(
        ["wrk", "-t1", f"-c{CASES[upstream].open_requests}", "-d1s", "-H", "X-Size: 1000",
         f"http://127.0.0.1:{nginx.port}/{upstream}"],
        check=True, capture_output=True, text=True, timeout=60).stdout
    found = re.search(r"(\d+) requests in.*Requests/sec:\s*([\d.]+)", output, re.DOTALL)
    if not found or "Non-2xx" in output or "Socket errors" in output:
        raise RuntimeError(f"requests failed:\n{output}")
    return Run(float(found[2]), (nanoseconds_run(nginx) - before) / 1000 / int(found[1]))


def compare(title: str, figures: dict[str, list[float]]) -> None:
    least = figures.pop("least_conn")
    print(f"{title}: least_conn {statistics.median(least):.1f}. "
          f"Median share of that over {len(least)} rounds, with quartiles:")
    for name, own in figures.items():
        low, middle, high = statistics.quantiles([a / b for a, b in zip(own, least)], n=4)
        print(f"  {name:20}{middle:.3f} ({low:.3f}, {high:.3f})")


def race(rounds: int) -> None:
    runs: dict[str, list[Run]] = {name: [] for name in CASES}
    with Nginx(workers=1, ports=4) as backends, Nginx() as nginx:
        backends.configure("", "return 204;")
        backends.start()
        servers = "".join(f"server {address_of(listener)};" for listener in backends.listeners)
        nginx.configure(
            "".join(f"upstream {name} {{ zone {name} 1m; {case.directives} {servers}"
                    "keepalive 128; }" for name, case in CASES.items()),
            'proxy_http_version 1.1; proxy_set_header Connection "";'
            + "".join(f"location /{name} {{ proxy_pass http://{name}; }}" for name in CASES))
        nginx.start()
        # Short runs in turn, so that all meet the same noise.
        for number in range(rounds):
            for name in sorted(CASES, reverse=number % 2 == 1):
                runs[name].append(run_wrk(nginx, name))
    compare("Requests a second",
            {name: [run.requests_a_second for run in runs[name]] for name in runs})
    compare("Microseconds of nginx a request",
            {name: [run.microseconds for run in runs[name]] for name in runs})
