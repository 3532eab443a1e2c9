# SPDX-License-Identifier: MIT
"""Runs HAProxy, as a rival, and gunicorn, as a backend, on loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from nginx_server import address_of, listen

HAPROXY = shutil.which("haproxy", path=os.environ.get("PATH", "") + ":/usr/sbin") or "haproxy"
# The first choice among HAProxy's idle servers is the fastest, and its queue is shortest first.
HAPROXY_BACKEND = """
backend {name}
    balance leastconn
    http-reuse always
    http-request set-priority-class req.hdr(x-priority)
"""


@contextmanager
def running(command: Sequence[str], listener: socket.socket, **environment: str) -> Iterator[None]:
    process = subprocess.Popen(command, pass_fds=[listener.fileno()], start_new_session=True,
                               env={**os.environ, **environment})
    try:
        yield
    finally:
        process.terminate()
        process.wait(60)


@contextmanager
def haproxy(backends: Mapping[str, Sequence[tuple[str, int]]], slots: int) -> Iterator[int]:
    """Routes by the Host header to named lists of addresses and weights. Gives its port."""
    with listen() as listener, tempfile.NamedTemporaryFile("w") as config:
        config.write(f"""
global
    nbthread 1
    maxconn 8000
defaults
    mode http
    timeout connect 1h
    timeout client 1h
    timeout server 1h
frontend all
    bind fd@{listener.fileno()}
    use_backend %[req.hdr(host)]
""")
        for name, servers in backends.items():
            config.write(HAPROXY_BACKEND.format(name=name))
            config.writelines(f"    server s{i} {address} weight {weight} maxconn {slots}\n"
                              for i, (address, weight) in enumerate(servers))
        config.flush()
        with running([HAPROXY, "-db", "-f", config.name], listener):
            yield listener.getsockname()[1]


@contextmanager
def gunicorn(speed: float, workers: int) -> Iterator[str]:
    """Serves sleeping_app() from synchronous workers. Gives its address once it answers."""
    with listen() as listener, running(
            ["gunicorn", f"--bind=fd://{listener.fileno()}", f"--workers={workers}", "--preload",
             "--timeout=0", "--log-level=warning", f"--pythonpath={Path(__file__).parent}",
             "other_servers:sleeping_app"],
            listener, SLEEPER_SPEED=str(speed), PYTHONDONTWRITEBYTECODE="1"):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        direct.open(f"http://{address_of(listener)}/0", timeout=60).close()
        yield address_of(listener)


def sleeping_app(request: Mapping[str, str],
                 start_response: Callable[[str, list[tuple[str, str]]], object]) -> list[bytes]:
    """Sleeps for the request's work, which is its path, divided by the backend's speed."""
    time.sleep(float(request["PATH_INFO"][1:]) / float(os.environ["SLEEPER_SPEED"]))
    start_response("200 OK", [("Content-Length", "0")])
    return []
