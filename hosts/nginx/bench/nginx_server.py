# SPDX-License-Identifier: MIT
"""Runs a private nginx with the module, on loopback and in a folder of its own."""

import functools
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

PROGRAM = shutil.which("nginx", path=os.environ.get("PATH", "") + ":/usr/sbin") or "nginx"
TEMPORARY_KINDS = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


@functools.cache
def version() -> tuple[int, ...]:
    text = subprocess.run([PROGRAM, "-v"], check=True, capture_output=True, text=True).stderr
    return tuple(map(int, re.findall(r"\d+", text)[:3]))


def listen() -> socket.socket:
    listener = socket.create_server(("127.0.0.1", 0), backlog=4096)
    listener.setblocking(False)
    return listener


def address_of(listener: socket.socket) -> str:
    return f"127.0.0.1:{listener.getsockname()[1]}"


class Nginx:
    """nginx inherits its listening sockets, so no other program can take their ports first."""

    def __init__(self, workers: int = 2, ports: int = 1) -> None:
        self.workers = workers
        self.module = os.environ["POSTPRICE_NGINX_MODULE"]
        self.listeners = [listen() for _ in range(ports)]
        self.http2_listener = listen()
        self.sockets = [*self.listeners, self.http2_listener]
        self.port: int = self.listeners[0].getsockname()[1]
        self.folder = Path(tempfile.mkdtemp(prefix="postprice-nginx."))
        self.command = [PROGRAM, "-p", str(self.folder), "-c", "nginx.conf", "-e", "error.log"]
        self.master: subprocess.Popen[bytes] | None = None

    def configure(self, upstreams: str, server: str) -> None:
        """Takes text for the http block, and for the server within it."""
        http2 = "; http2 on" if version() >= (1, 25, 1) else " http2"
        (self.folder / "nginx.conf").write_text(f"""
            load_module "{self.module}";
            {"user root;" if os.geteuid() == 0 else ""}
            daemon off;
            pid nginx.pid;
            error_log error.log notice;
            worker_processes {self.workers};
            events {{ worker_connections 16000; }}
            http {{
                {"".join(f"{kind}_temp_path {kind};" for kind in TEMPORARY_KINDS)}
                access_log off;
                keepalive_requests 1000000;
                keepalive_timeout 1h;
                {upstreams}
                server {{
                    {"".join(f"listen {address_of(s)} backlog=4096;" for s in self.listeners)}
                    listen {address_of(self.http2_listener)}{http2};
                    {server}
                }}
            }}""")

    def _environment(self, more: Mapping[str, str], preload: str = "") -> dict[str, str]:
        """A module built with sanitizers needs their runtime, named by POSTPRICE_NGINX_PRELOAD."""
        return {**os.environ, **more, "NGINX": "".join(f"{s.fileno()};" for s in self.sockets),
                "LD_PRELOAD": f"{preload} {os.environ.get('POSTPRICE_NGINX_PRELOAD', '')}"}

    def check(self) -> subprocess.CompletedProcess[str]:
        """Runs nginx -t."""
        return subprocess.run([*self.command, "-t"], capture_output=True, text=True, timeout=60,
                              env=self._environment({}),
                              pass_fds=[s.fileno() for s in self.sockets])

    def start(self, preload: str = "", **environment: str) -> None:
        checked = self.check()
        if checked.returncode != 0:
            raise RuntimeError(checked.stderr)
        (self.folder / "error.log").write_text("")
        # Linux shares the processors out by session, and a server has one of its own.
        self.master = subprocess.Popen(self.command, env=self._environment(environment, preload),
                                       start_new_session=True,
                                       pass_fds=[s.fileno() for s in self.sockets])

    def reload(self) -> None:
        assert self.master
        self.master.send_signal(signal.SIGHUP)

    def stop(self) -> None:
        if self.master:
            self.master.terminate()
            self.master.wait(60)

    def log(self) -> str:
        return (self.folder / "error.log").read_text(errors="replace")

    def __enter__(self) -> "Nginx":
        return self

    def __exit__(self, failure: object, *details: object) -> None:
        if self.master and failure:
            print(self.log()[-4000:], file=sys.stderr)
        self.stop()
        for listener in self.sockets:
            listener.close()
        shutil.rmtree(self.folder)
