# SPDX-License-Identifier: MIT
"""nginx in front of backends that answer when the test says so, which keeps timing out of tests."""

import http.client
import http.server
import json
import queue
import re
import ssl
import subprocess
import threading
import time
from contextlib import contextmanager, nullcontext
from pathlib import Path

from nginx_server import Nginx, address_of, version

PATIENCE = 30
DIRECT = "postprice $http_x_size;"
QUEUE = "postprice $http_x_size; postprice_queue 100;"
POOLED = "postprice; postprice_queue 100;"
# Since 1.29.7, nginx keeps connections to backends unless it is told not to.
NO_KEEPALIVE = "keepalive 0;" if version() >= (1, 29, 7) else ""
LOCATIONS = """
    add_header X-Tried $upstream_addr always;
    add_header X-Worker $pid always;
    proxy_http_version 1.1;
    proxy_set_header Connection "";
    location = /status { postprice_status; }
    location = /worker { return 204; }
    location / { proxy_pass http://pool; }
"""


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return result


def wait_for_more(results, count):
    target = len(results) + count
    wait_for(lambda: len(results) >= target)


class Handler(http.server.BaseHTTPRequestHandler):
    """/hold waits to be released, /work/N sleeps, /cut breaks off, and the rest answer at once.

    The header X-Work makes any path sleep. /answer/STATUS gives that status, and /drop closes the
    connection with no answer. /stream/KIND begins an answer and then waits to be released. A
    request's body is echoed.
    """

    protocol_version = "HTTP/1.1"

    def do_GET(self):
        backend = self.backend = self.server
        backend.client_ports.append(self.client_address[1])
        backend.paths.append(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        if self.path.startswith("/stream/"):
            self.stream(self.path[len("/stream/"):])
            return
        if self.path == "/drop":
            self.close_connection = True
            return
        with backend.counting():
            time.sleep(float(self.headers.get("X-Work", 0)) / backend.speed)
            if self.path.startswith("/hold"):
                self.announce()
                self.released.wait(4 * PATIENCE)
            elif self.path.startswith("/work/"):
                with backend.one_at_a_time if backend.is_serial else nullcontext():
                    time.sleep(float(self.path[len("/work/"):]) / backend.speed)
        self.close_connection = self.close_connection or self.path.endswith("/cut")
        asked = re.fullmatch(r"/answer/(\d+)", self.path)
        self.send_response(int(asked[1]) if asked else backend.status)
        self.send_header("Content-Length", 9 if self.path.endswith("/cut") else len(body))
        self.end_headers()
        self.wfile.write(body)

    do_POST = do_HEAD = do_OPTIONS = do_GET

    def announce(self):
        self.released = threading.Event()
        self.backend.proxy.holds.append(self)
        self.backend.proxy.arrivals.put(self)

    def stream(self, kind):
        """Only the kinds "tokens" and "download" go on sending: steadily, and flat out."""
        self.close_connection = True
        self.send_response(101 if kind == "websocket" else 200)
        self.send_header("Content-Type", "text/event-stream" if kind == "events" else "text/plain")
        self.end_headers()
        self.announce()
        deadline = time.monotonic() + 4 * PATIENCE
        while not self.released.wait(0.01) and time.monotonic() < deadline:
            self.wfile.write({"tokens": b"token", "download": bytes(1 << 20)}.get(kind, b""))

    def release(self):
        self.released.set()

    def log_message(self, *arguments):
        pass


class Backend(http.server.ThreadingHTTPServer):
    """Refuses connections until it is started."""

    request_queue_size = 4096

    def __init__(self, proxy):
        super().__init__(("127.0.0.1", 0), Handler, bind_and_activate=False)
        self.server_bind()
        self.proxy = proxy
        self.address = address_of(self.socket)
        self.client_ports = []
        self.paths = []
        self.status = 200
        self.speed = 1
        self.is_started = False
        self.lock = threading.Lock()
        self.is_serial = False
        self.one_at_a_time = threading.Lock()
        self.running = 0
        # The most requests that it has worked on at once.
        self.peak = 0

    @contextmanager
    def counting(self):
        with self.lock:
            self.running += 1
            self.peak = max(self.peak, self.running)
        yield
        with self.lock:
            self.running -= 1

    def start(self):
        self.server_activate()
        self.is_started = True
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def handle_error(self, *arguments):
        """Clients hang up on purpose."""


class Client(http.client.HTTPConnection):
    def ask(self, path, size=None, body=None, **headers):
        """A keyword such as tenant="a" is sent as the header X-Tenant."""
        headers = {f"X-{name}": str(value) for name, value in {"size": size, **headers}.items()
                   if value is not None}
        self.request("POST" if body else "GET", path, body, headers)

    def answer(self):
        response = self.getresponse()
        response.body = response.read()
        response.tried = response.getheader("X-Tried", "").split(", ")
        return response

    def get(self, path="/", size=None, **headers):
        self.ask(path, size, **headers)
        return self.answer()


class Proxy:
    def __init__(self, nginx: Nginx):
        self.nginx = nginx
        self.backends = []
        self.clients = []
        self.holds = []
        # Parts of the lines of level alert or crit that the test may cause in the log.
        self.expected_alarms = ["exited on signal 9"]
        self.arrivals = queue.Queue()

    def backend(self, alive=True):
        self.backends.append(Backend(self))
        if alive:
            self.backends[-1].start()
        return self.backends[-1]

    def tls_context(self):
        pem = self.nginx.folder / "backend.pem"
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj",
                        "/CN=test", "-keyout", pem, "-out", pem], check=True, capture_output=True)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(pem)
        return context

    def tls_backend(self):
        backend = self.backend(alive=False)
        backend.socket = self.tls_context().wrap_socket(backend.socket, server_side=True)
        backend.start()
        return backend

    def configure(self, *servers, balancer=DIRECT, zone="1m", more="", http="", server=""):
        """A server is a backend, or a backend and its parameters."""
        pairs = [entry if isinstance(entry, tuple) else (entry, "") for entry in servers]
        lines = "".join(f"server {backend.address} {words};" for backend, words in pairs)
        more += "" if "keepalive" in more else NO_KEEPALIVE
        self.nginx.configure(
            f"{http} upstream pool {{ zone pool {zone}; {balancer} {lines} {more} }}",
            LOCATIONS + server)

    def start(self, *servers, **settings):
        self.configure(*servers, **settings)
        self.nginx.start()

    def reload(self):
        """Returns once the old workers take no more connections."""
        def leaving():
            return len(re.findall(r"\d+#\d+: gracefully shutting down", self.nginx.log()))
        old = self.workers()
        before = leaving()
        self.nginx.reload()
        wait_for(lambda: leaving() == before + len(old))

    def client(self):
        self.clients.append(Client("127.0.0.1", self.nginx.port, timeout=PATIENCE))
        return self.clients[-1]

    def workers(self):
        """A connection to each worker, by its process id."""
        found = {}

        def found_all():
            for client in [self.client() for _ in range(8)]:
                pid = int(client.get("/worker").getheader("X-Worker"))
                if found.setdefault(pid, client) is not client:
                    client.close()
            return len(found) == self.nginx.workers
        wait_for(found_all)
        return found

    def get(self, path="/", size=None, **headers):
        client = self.client()
        try:
            return client.get(path, size, **headers)
        finally:
            client.close()

    def hold(self, size=None, client=None, path="/hold", body=None):
        """Gives the request as its backend sees it, once it is there."""
        client = client or self.client()
        client.ask(path, size, body)
        return self.arrival(client)

    def arrival(self, client):
        """Waits for a backend to get a request that it holds, which must be `client`'s."""
        held = self.arrivals.get(timeout=PATIENCE)
        held.client = client
        return held

    def enqueue(self, path="/", size=None, client=None, body=None, **headers):
        """Sends a request, and gives its client once the request waits in nginx's queue."""
        before = self.queue("held")
        client = client or self.client()
        client.ask(path, size, body, **headers)
        wait_for(lambda: self.queue("held") > before)
        return client

    def queue(self, name):
        return self.status()["queue"][name]

    def start_with_lock_killer(self, folder):
        """Starts nginx. A worker is killed inside the module's lock once `folder`/PID exists."""
        library = folder / "die.so"
        subprocess.run(["cc", "-shared", "-fPIC", "-D_GNU_SOURCE", "-o", library,
                        Path(__file__).with_name("die_in_lock.c")], check=True)
        self.nginx.start(preload=str(library), DIE_FOLDER=str(folder))

    @contextmanager
    def traffic(self, clients, path="/work/0.01"):
        """Keeps some clients asking. Gives the growing list of their statuses and errors."""
        results = []
        done = threading.Event()

        def keep_asking():
            for _ in range(5000):
                try:
                    results.append(self.get(path, 10).status)
                except (OSError, http.client.HTTPException) as error:
                    results.append(error)
                if done.is_set():
                    return
        threads = [threading.Thread(target=keep_asking) for _ in range(clients)]
        for thread in threads:
            thread.start()
        try:
            yield results
        finally:
            done.set()
            for thread in threads:
                thread.join()

    def finish(self, held):
        held.release()
        return held.client.answer()

    def status(self):
        return json.loads(self.get("/status").body)["pool"]

    def column(self, name):
        return [backend[name] for backend in self.status()["backends"]]

    def wait_until_idle(self):
        wait_for(lambda: self.status()["tickets"] == 0 and not any(self.column("active")))

    def close(self):
        for held in self.holds:
            held.release()
        for client in self.clients:
            client.close()
        for backend in self.backends:
            if backend.is_started:
                backend.shutdown()
            backend.server_close()
