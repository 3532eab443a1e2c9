# SPDX-License-Identifier: MIT
"""postprice_status prometheus."""

import shutil
import subprocess
import time

import pytest

from harness import QUEUE, wait_for

METRICS = "location = /metrics { postprice_status prometheus; }"
HELD = "postprice_queue_held_seconds"


def scrape(proxy):
    lines = proxy.get("/metrics").body.decode().split("\n")
    samples = [line.rsplit(" ", 1) for line in lines if line and not line.startswith("#")]
    assert len(dict(samples)) == len(samples), "a series is there twice"
    return {series: float(value) for series, value in samples}


def start_with_odd_names(proxy):
    backend = proxy.backend()
    proxy.configure(backend, backend, server=METRICS,
                    balancer="postprice 1 slots=1; postprice_queue 9;",
                    http=f"upstream 'a\"\\\\b\\n}} é BAD' {{ zone odd 1m; postprice 1; "
                         f"server {backend.address}; }}")
    # A stray byte, a surrogate and half a character.
    path = proxy.nginx.folder / "nginx.conf"
    path.write_bytes(path.read_bytes().replace(b"BAD", b"\xff\xed\xa0\x80\xc3"))
    proxy.nginx.start()
    proxy.get()


@pytest.mark.skipif(not shutil.which("promtool"), reason="promtool is not installed")
def test_promtool_accepts_the_metrics(proxy):
    start_with_odd_names(proxy)
    response = proxy.get("/metrics")
    assert response.getheader("Content-Type") == "text/plain; version=0.0.4; charset=utf-8"
    result = subprocess.run(["promtool", "check", "metrics"], input=response.body,
                            capture_output=True, timeout=60)
    assert (result.returncode, result.stdout + result.stderr) == (0, b"")


def test_names_stay_text_and_a_repeated_server_has_its_own_series(proxy):
    start_with_odd_names(proxy)
    samples = scrape(proxy)
    assert samples[r'postprice_requests_total{upstream="a\"\\b\n} é %FF%ED%A0%80%C3"}'] == 0
    server = f'postprice_backend_slots{{upstream="pool",server="{proxy.backends[0].address}"'
    assert samples[server + "}"] == samples[server + ',repeat="1"}'] == 1
    assert sum(series.startswith(HELD + "_count") for series in samples) == 1


def test_the_metrics_agree_with_the_json(proxy):
    proxy.start((proxy.backend(), "max_conns=1 weight=3"), (proxy.backend(), "max_conns=2 down"),
                balancer="postprice $http_x_size; postprice_queue 2;", server=METRICS)
    proxy.get("/answer/500", 3000)
    proxy.hold(3000)
    proxy.enqueue().close()
    wait_for(lambda: proxy.queue("abandoned"))
    for _ in range(2):
        proxy.enqueue(size=3000)
    for _ in range(4):
        proxy.get(size=3000)
    samples, status = scrape(proxy), proxy.status()

    def assert_same(prefix, labels, fields):
        for name, value in fields.items():
            found = [samples[series] for suffix in ("", "_total", "_seconds")
                     if (series := f"postprice_{prefix}{name}{suffix}{{{labels}}}") in samples]
            assert found == [pytest.approx(value, abs=100 if name == "load" else 0)], name
    assert_same("queue_", 'upstream="pool"', status.pop("queue"))
    for backend in status.pop("backends"):
        labels = f'upstream="pool",server="{backend.pop("server")}"'
        backend["up"] = int(backend.pop("state") == "up")
        assert_same("backend_", labels, backend)
    del status["scheme"]
    assert_same("", 'upstream="pool"', status)


def test_the_histogram_has_every_wait_and_survives_a_reload(proxy):
    proxy.start((proxy.backend(), "max_conns=1"), balancer=QUEUE, server=METRICS)
    began = time.monotonic()
    held = proxy.hold()
    served, leaving = proxy.enqueue(), proxy.enqueue()
    time.sleep(0.3)
    leaving.close()
    proxy.finish(held)
    served.answer()
    proxy.wait_until_idle()
    elapsed = time.monotonic() - began
    proxy.reload()
    samples = scrape(proxy)
    buckets = {series.split('"')[-2]: count for series, count in samples.items()
               if series.startswith(HELD + "_bucket")}
    assert list(buckets.values()) == sorted(buckets.values())
    assert [buckets[bound] for bound in ("0", "0.25", "60", "+Inf")] == [1, 1, 3, 3]
    assert samples[HELD + '_count{upstream="pool"}'] == 3
    assert 0.59 <= samples[HELD + '_sum{upstream="pool"}'] <= 2 * elapsed + 0.02


def test_an_upstream_without_room_for_its_counts_has_no_series(proxy):
    backend = proxy.backend()
    proxy.start(backend, proxy.backend(), zone="40k", server=METRICS, http="".join(
        f"upstream u{i} {{ zone pool; server {backend.address}; }}" for i in range(5)))
    assert (proxy.status(), scrape(proxy)) == (None, {})
