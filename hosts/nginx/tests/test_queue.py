# SPDX-License-Identifier: MIT
"""postprice_queue: who waits, in what order, for how long, and for what kinds of request."""

import socket
import socketserver
import struct
import threading
import time
from types import SimpleNamespace

import pytest

from harness import QUEUE, wait_for, wait_for_more
from nginx_server import address_of

ONE = "max_conns=1"


def start_busy(proxy, balancer=QUEUE, **settings):
    """Starts one backend of one slot. Gives the request that fills it."""
    proxy.start((proxy.backend(), ONE), balancer=balancer, **settings)
    return proxy.hold(1000)


def test_one_queue_serves_all_workers_within_the_slots(proxy, queued):
    proxy.start((proxy.backend(), ONE), (proxy.backend(), "max_conns=3"), balancer=queued)
    with proxy.traffic(12) as results:
        wait_for_more(results, 200)
    assert set(results) == {200}
    assert [backend.peak for backend in proxy.backends] == [1, 3]
    proxy.wait_until_idle()
    assert proxy.queue("waiting") == 0 < proxy.queue("held")


def test_a_slot_passes_to_a_request_of_another_worker(proxy, queued):
    proxy.start((proxy.backend(), ONE), balancer=queued)
    first, second = proxy.workers().values()
    held = proxy.hold(1, first)
    proxy.enqueue(client=second)
    assert (proxy.queue("waiting"), proxy.column("active")) == (1, [1])
    assert (proxy.finish(held).status, second.answer().status) == (200, 200)


def test_requests_spread_over_servers_before_they_share_one(proxy, queued):
    proxy.start(*[(proxy.backend(), "max_conns=4") for _ in range(3)], balancer=queued)
    assert {proxy.hold(1000).backend for _ in range(3)} == set(proxy.backends)


def serve_in_turn(proxy, held, count):
    """Lets `count` waiting requests through one by one, and gives their paths."""
    paths = []
    for _ in range(count):
        held.release()
        held = proxy.arrival(None)
        paths.append(held.path)
    return paths


def test_a_short_request_overtakes_a_long_one(proxy):
    held = start_busy(proxy)
    proxy.enqueue("/hold/long", 1000)
    proxy.enqueue("/hold/short", 10)
    assert proxy.status()["scheme"] == "overtake"
    assert serve_in_turn(proxy, held, 2) == ["/hold/short", "/hold/long"]


def test_the_log_has_the_terms_of_the_place_that_was_taken(proxy):
    held = start_busy(proxy, http="log_format terms '$postprice_wait $postprice_rate';",
                      server="location /short { proxy_pass http://pool; access_log t.log terms; }")
    proxy.enqueue("/long", 1000)
    proxy.enqueue("/short", 10)
    proxy.finish(held)
    wait, rate = map(float, wait_for((proxy.nginx.folder / "t.log").read_text).split())
    assert wait == pytest.approx(1000, abs=100) and rate > 0


def test_requests_without_sizes_keep_their_order(proxy):
    held = start_busy(proxy, "postprice 1000; postprice_queue 9;")
    paths = [f"/hold/{i}" for i in range(5)]
    for path in paths:
        proxy.enqueue(path)
    assert serve_in_turn(proxy, held, 5) == paths


def test_a_free_slot_takes_over_a_request_that_waits_elsewhere(proxy):
    proxy.start((proxy.backend(), ONE), (proxy.backend(), ONE), balancer=QUEUE)
    proxy.hold(1000)
    overstated = proxy.hold(9000)
    client = proxy.enqueue(size=1000)
    proxy.finish(overstated)
    assert client.answer().tried == [overstated.backend.address]


def test_a_full_queue_answers_503(proxy):
    held = start_busy(proxy, "postprice $http_x_size; postprice_queue 2;")
    clients = [proxy.enqueue() for _ in range(2)]
    refused = proxy.client()
    assert [refused.get().status for _ in range(3)] == [503] * 3
    assert proxy.status()["queue"] == {
        "limit": 2, "waiting": 2, "held": 2, "rejected": 3, "timed_out": 0, "abandoned": 0}
    assert proxy.nginx.log().count('the queue is full in upstream "pool"') == 3
    proxy.finish(held)
    assert [client.answer().status for client in clients] == [200, 200]
    assert (refused.get().status, proxy.column("failed")) == (200, [0])


def test_a_full_queue_refuses_nobody_while_a_slot_is_idle(proxy):
    slow, fast = proxy.backend(), proxy.backend()
    proxy.start((slow, ONE), (fast, ONE + " weight=50"),
                balancer="postprice $http_x_size; postprice_queue 1;")
    proxy.hold(50000)
    proxy.enqueue(size=50000)
    assert proxy.hold(50000).backend is slow


def test_a_time_out_answers_503_and_error_page_may_go_elsewhere(proxy):
    spare = proxy.backend()
    held = start_busy(proxy, "postprice $http_x_size; postprice_queue 1 timeout=200ms;", server=f"""
        location /fallback {{ proxy_pass http://pool; error_page 503 = @spare; }}
        location @spare {{ proxy_pass http://{spare.address}; }}""")
    client = proxy.client()
    assert (client.get().status, client.get("/fallback").status) == (503, 200)
    assert (proxy.queue("timed_out"), proxy.queue("waiting")) == (2, 0)
    assert 'timed out in the queue in upstream "pool"' in proxy.nginx.log()
    proxy.finish(held)
    proxy.wait_until_idle()


def test_the_wait_is_logged_and_counts_in_no_other_time(proxy):
    held = start_busy(
        proxy, http="log_format times '$uri $postprice_queue_time $upstream_response_time "
                    "$request_time';",
        server="location /timed { proxy_pass http://pool; proxy_connect_timeout 1s; "
               "access_log times.log times; }")
    client = proxy.enqueue("/timed")
    time.sleep(1.2)
    proxy.finish(held)
    assert client.answer().status == 200
    line = wait_for((proxy.nginx.folder / "times.log").read_text)
    queued, served, total = map(float, line.split()[1:])
    assert queued >= 1.1 and queued + served == pytest.approx(total, abs=0.1)


@pytest.mark.parametrize("cache", ["off", "store"])
def test_a_client_that_leaves_frees_its_place(proxy, cache):
    held = start_busy(proxy, "postprice $http_x_size; postprice_queue 1;",
                      http="proxy_cache_path cache keys_zone=store:1m;",
                      server=f"proxy_cache {cache};")
    proxy.enqueue().close()
    wait_for(lambda: proxy.queue("abandoned") == 1)
    client = proxy.enqueue()
    proxy.finish(held)
    assert (client.answer().status, proxy.column("requests")) == (200, [2])


def test_a_slot_stays_taken_while_its_backend_works_for_nobody(proxy, queued):
    held = start_busy(proxy, queued)
    held.client.close()
    assert held.connection.recv(1) == b""
    client = proxy.enqueue()
    held.release()
    assert (client.answer().status, held.backend.peak) == (200, 1)


@pytest.mark.parametrize("buffering", ["on", "off"])
@pytest.mark.parametrize("length", [10, 50000])
def test_a_held_request_keeps_its_body(proxy, buffering, length):
    held = start_busy(proxy, server=f"proxy_request_buffering {buffering};")
    body = bytes(i % 251 for i in range(length))
    client = proxy.enqueue(body=body)
    proxy.finish(held)
    assert client.answer().body == body


@pytest.mark.parametrize("more", ["", "keepalive 4;"])
@pytest.mark.parametrize("protocol", ["http", "https"])
def test_a_held_request_gets_a_new_or_a_kept_connection(proxy, protocol, more):
    backend = proxy.tls_backend() if protocol == "https" else proxy.backend()
    proxy.nginx.workers = 1
    proxy.start((backend, ONE), balancer=QUEUE, more=more,
                server=f"location /hold {{ proxy_pass {protocol}://pool; }}")
    held = proxy.hold()
    for _ in range(3):
        client = proxy.enqueue("/hold")
        assert proxy.finish(held).status == 200
        held = proxy.arrival(client)
    assert len(set(backend.client_ports)) == (1 if more else 4)


class FastCgiEcho(socketserver.StreamRequestHandler):
    """Answers with the request's body, once the server's `may_answer` is set."""

    STDIN, STDOUT, END_REQUEST = 5, 6, 3
    HEADER = struct.Struct("!BBHHBx")

    def handle(self):
        body = b""
        for _ in range(100):
            _, kind, _, length, padding = self.HEADER.unpack(self.rfile.read(self.HEADER.size))
            content = self.rfile.read(length + padding)[:length]
            body += content if kind == self.STDIN else b""
            if kind == self.STDIN and not content:
                break
        self.server.may_answer.wait(60)
        for kind, content in [(self.STDOUT, b"Status: 200\r\n\r\n" + body), (self.STDOUT, b""),
                              (self.END_REQUEST, bytes(8))]:
            self.wfile.write(self.HEADER.pack(1, kind, 1, len(content), 0) + content)


def test_fastcgi_requests_wait_too(proxy):
    with socketserver.TCPServer(("127.0.0.1", 0), FastCgiEcho) as server:
        server.may_answer = threading.Event()
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        proxy.start((SimpleNamespace(address=address_of(server.socket)), ONE), balancer=QUEUE,
                    server="location /php { fastcgi_pass pool; }")
        first = proxy.client()
        first.ask("/php", body=b"first")
        wait_for(lambda: proxy.column("active") == [1])
        second = proxy.enqueue("/php", body=b"second")
        server.may_answer.set()
        assert (first.answer().body, second.answer().body) == (b"first", b"second")
        server.shutdown()


@pytest.mark.parametrize("directive", ["mirror", "auth_request"])
def test_subrequests_wait_too(proxy, directive):
    held = start_busy(proxy, server=f"location /outer {{ {directive} /inner; empty_gif; }}")
    client = proxy.enqueue("/outer")
    proxy.finish(held)
    assert client.answer().status == 200
    wait_for(lambda: proxy.column("requests") == [2])
    proxy.wait_until_idle()


@pytest.mark.parametrize("directive, status", [("mirror", 200), ("auth_request", 500)])
def test_a_subrequest_may_time_out(proxy, directive, status):
    start_busy(proxy, "postprice 1000; postprice_queue 9 timeout=50ms;",
               server=f"location /outer {{ {directive} /inner; empty_gif; }}")
    client = proxy.client()
    assert [client.get("/outer").status for _ in range(2)] == [status] * 2
    wait_for(lambda: proxy.queue("timed_out") == 2)


def test_a_retry_waits_for_a_server_that_it_has_not_tried(proxy):
    broken, busy = proxy.backend(), proxy.backend()
    broken.status = 503
    proxy.start((broken, ONE + " max_fails=0"), (busy, ONE + " weight=2"), balancer=QUEUE,
                server="proxy_next_upstream http_503 non_idempotent;")
    held = proxy.hold(9000)
    client = proxy.enqueue(size=1000, body=b"body")
    proxy.finish(held)
    response = client.answer()
    assert (response.body, response.tried) == (b"body", [broken.address, busy.address])
    proxy.wait_until_idle()


def test_a_retry_takes_the_first_untried_slot_that_comes_free(proxy):
    dead = proxy.backend(alive=False)
    proxy.start((dead, ONE + " max_fails=0"), *[(proxy.backend(), ONE + " weight=2") for _ in "ab"],
                balancer=QUEUE)
    proxy.hold(8000)
    overstated = proxy.hold(9000)
    client = proxy.enqueue(size=1000)
    proxy.finish(overstated)
    assert client.answer().tried == [dead.address, overstated.backend.address]


@pytest.mark.parametrize("has_backup", [True, False])
def test_requests_do_not_wait_for_a_server_that_has_failed(proxy, has_backup, queued):
    primary, backup = proxy.backend(), proxy.backend()
    proxy.start((primary, ONE + " fail_timeout=1h"),
                (backup, ONE + (" backup" if has_backup else " down")), balancer=queued)
    held = proxy.hold(1000)
    clients = [proxy.enqueue(size=1000) for _ in range(3)]
    held.connection.shutdown(socket.SHUT_RDWR)
    expected = (200, [backup.address]) if has_backup else (502, ["pool"])
    for response in [client.answer() for client in clients]:
        assert (response.status, response.tried) == expected


def test_a_connect_that_fails_at_once_after_a_wait_is_retried(proxy, queued):
    """Only a Unix socket fails at once. This one does not exist."""
    missing = SimpleNamespace(address=f"unix:{proxy.nginx.folder}/missing")
    primary, backup = proxy.backend(), proxy.backend()
    proxy.start((primary, ONE + " fail_timeout=1h"), (missing, ONE + " backup weight=9"),
                (backup, ONE + " backup"), balancer=queued, server="proxy_next_upstream error;")
    held = proxy.hold(1000, body=b"never retried")
    client = proxy.enqueue(size=1000)
    held.connection.shutdown(socket.SHUT_RDWR)
    assert client.answer().tried == [missing.address, backup.address]
    proxy.wait_until_idle()
    proxy.expected_alarms.append("missing failed")
