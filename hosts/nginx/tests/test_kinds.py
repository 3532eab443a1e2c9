# SPDX-License-Identifier: MIT
"""postprice with no size: which kind a request has, and what is learnt of each."""

import os
import shutil
import signal
import socket
import subprocess

import pytest

from harness import POOLED, wait_for
from nginx_server import Nginx, address_of

SLOW = 0.2
METRICS = "location = /metrics { postprice_status prometheus; }"


def start(proxy, more="", **settings):
    proxy.start((proxy.backend(), "max_conns=1"), balancer=POOLED + more, **settings)


def kinds(proxy):
    return {kind["kind"]: kind for kind in proxy.status()["kinds"]}


def teach(proxy, slow, quick):
    for paths in zip(slow, quick):
        for path, work in zip(paths, (SLOW, 0)):
            assert proxy.get(path, work=work).status == 200


def order_of(proxy, *paths):
    """Queues the paths behind a running request, and gives the order in which they are sent."""
    held = proxy.hold()
    clients = [proxy.enqueue(path) for path in paths]
    proxy.finish(held)
    assert {client.answer().status for client in clients} == {200}
    return held.backend.paths[-len(paths):]


@pytest.mark.parametrize("path, kind", [
    ("/", "GET /"),
    ("/users/17?page=2&a=/b", "GET /users/*"),
    ("/v2/orders/3f2b8c1e-9a7d-4e21-b5c0-6d1f0a2e4c77/items/", "GET /v2/orders/*/items"),
    ("//oauth2//2026-12-25/a1b2c3d4.json", "GET /oauth2/*/*.json"),
    ("/files/1.2.3", "GET /files/*"),
    ("/" + "x" * 65, "GET /*"),
    ("/word" * 40, ("GET " + "/word" * 40)[:126]),
])
def test_the_default_kind_is_the_method_and_the_path_without_ids(proxy, path, kind):
    start(proxy)
    for _ in range(3):
        proxy.get(path)
    status = proxy.status()
    assert (status["scheme"], status["unsized"]) == ("pooled", 0)
    assert [(row["kind"], row["requests"]) for row in status["kinds"]] == [(kind, 2)]


def test_methods_differ_and_a_rewrite_changes_no_kind(proxy):
    start(proxy, server="location /app { rewrite ^ /index.php; }")
    client = proxy.client()
    for body in [None, b"form"] * 3:
        client.ask("/app/cart", body=body)
        client.answer()
    assert {"GET /app/cart", "POST /app/cart"} <= set(kinds(proxy))


@pytest.mark.parametrize("slow, quick", [
    ("/report/{number}", "/user/{number}"),
    ("/blog/{word}", "/tags/{word}"),
    ("/files/{word}.pdf", "/files/{word}.css"),
    ("/users/{word}/export", "/users/{word}/name"),
    ("/video/{word}/{word}/{word}", "/icons/{word}/{word}/{word}"),
])
def test_a_quick_kind_passes_a_slow_one_on_paths_never_seen(proxy, slow, quick):
    start(proxy)
    slow, quick = ([pattern.format(number=i, word=f"about-{chr(97 + i)}") for i in range(7)]
                   for pattern in (slow, quick))
    teach(proxy, slow[:-1], quick[:-1])
    assert order_of(proxy, slow[-1], quick[-1]) == [quick[-1], slow[-1]]


def test_requests_of_one_kind_keep_their_order(proxy):
    start(proxy)
    teach(proxy, ["/page/1"] * 2, ["/page/2"] * 2)
    paths = [f"/page/{i}" for i in range(8)]
    assert order_of(proxy, *paths) == paths


@pytest.mark.parametrize("event", ["reload", "kill"])
def test_what_is_learnt_outlasts_the_scheduler(proxy, event):
    start(proxy)
    teach(proxy, ["/slow"] * 4, ["/quick"] * 4)
    if event == "reload":
        proxy.reload()
    else:
        pid, client = proxy.workers().popitem()
        held = proxy.hold(client=client)
        os.kill(pid, signal.SIGKILL)
        wait_for(lambda: "recovered from a worker" in proxy.nginx.log())
        held.release()
    assert kinds(proxy)["GET /slow"]["time"] >= SLOW
    assert order_of(proxy, "/slow", "/quick") == ["/quick", "/slow"]


def test_kinds_that_trade_their_times_are_learnt_anew(proxy):
    start(proxy)
    teach(proxy, ["/a"] * 4, ["/b"] * 4)
    teach(proxy, ["/b"] * 12, ["/a"] * 12)
    assert order_of(proxy, "/b", "/a") == ["/a", "/b"]


def test_refusals_teach_nothing(proxy):
    start(proxy)
    teach(proxy, ["/slow"] * 3, ["/quick"] * 3)
    for status in [404, 304, 500, 429] * 3:
        proxy.backends[0].status = status
        proxy.get("/slow")
    assert kinds(proxy)["GET /slow"]["time"] >= SLOW


def test_postprice_kind_names_the_kind_and_an_empty_one_takes_the_default(proxy):
    start(proxy, "postprice_kind $arg_k;")
    teach(proxy, ["/?k=export"] * 4, ["/?k=ping"] * 4)
    assert order_of(proxy, "/a?k=export", "/b?k=ping") == ["/b?k=ping", "/a?k=export"]
    for _ in range(2):
        proxy.get("/plain/1")
    assert "GET /plain/*" in kinds(proxy)


def test_a_size_scales_its_kind(proxy):
    proxy.start((proxy.backend(), "max_conns=1"),
                balancer="postprice $arg_n scheme=pooled; postprice_queue 9;")
    teach(proxy, ["/?n=100"] * 3, ["/?n=1"] * 3)
    assert order_of(proxy, "/?n=100", "/?n=1") == ["/?n=1", "/?n=100"]


@pytest.mark.parametrize("directive, names", [
    ("", {"GET /auth", "GET /page"}), ("postprice_kind $route;", {"check", "page"})])
def test_a_request_inherits_no_kind_from_its_subrequest(proxy, directive, names):
    start(proxy, directive, http="map $uri $route { /auth check; default page; }",
          server="location = /auth { proxy_pass http://pool; proxy_set_header X-Route $route; }"
                 "location = /page { auth_request /auth; proxy_pass http://pool; }")
    for _ in range(3):
        assert proxy.get("/page").status == 200
    assert {name for name, kind in kinds(proxy).items() if kind["requests"] == 2} == names


def test_a_flood_of_paths_pushes_out_no_common_kind(proxy):
    with Nginx(workers=1) as backend:
        backend.configure("", "return 204;")
        backend.start()
        backend.address = address_of(backend.listeners[0])
        # A server's requests are timed only 200 times a second, so it is listed many times.
        proxy.start(*[(backend, "max_conns=1")] * 50, balancer=POOLED, more="keepalive 2;")
        client = proxy.client()
        common = [f"/common/{chr(97 + i)}" for i in range(15)]
        for path in common * 5:
            client.get(path)
        # Each path adds three names, so they would fill the table seven times over.
        for number in range(10000):
            word = str(number).translate(str.maketrans("0123456789", "abcdefghij"))
            assert client.get(f"/wiki/{word}/{word}").status == 204
        listed = list(kinds(proxy))
    assert listed[0] == "GET /wiki/**"
    assert {f"GET {path}" for path in common} <= set(listed)


def test_a_clients_text_stays_text_and_no_tenant_is_shown(proxy):
    start(proxy, "postprice_tenant $http_x_tenant;", server=METRICS)
    for _ in range(2):
        with socket.create_connection(("127.0.0.1", proxy.nginx.port)) as raw:
            raw.sendall(b'GET /a"}\\<b>\xff\xc3\xa9%0A HTTP/1.0\r\nX-Tenant: secret\r\n\r\n')
            assert raw.recv(12).endswith(b"200")
    assert list(kinds(proxy)) == ['GET /a"}\\<b>%FF%C3%A9%0A']
    metrics = proxy.get("/metrics").body
    assert rb'kind_requests_total{upstream="pool",kind="GET /a\"}\\<b>%FF%C3%A9%0A"} 1' in metrics
    assert b"secret" not in metrics + proxy.get("/status").body
    if shutil.which("promtool"):
        subprocess.run(["promtool", "check", "metrics"], input=metrics, check=True, timeout=60)
