# SPDX-License-Identifier: MIT
"""gRPC, whose errors hide behind HTTP's 200."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

from harness import DIRECT, PATIENCE, QUEUE, wait_for
from nginx_server import address_of


class GrpcBackend(grpc.GenericRpcHandler):
    """Echoes a message after a short sleep, or fails before or after its header."""

    def __init__(self, code=None, sends_header=False):
        self.code, self.sends_header = code, sends_header
        self.may_answer = threading.Event()
        self.may_answer.set()
        self.server = grpc.server(ThreadPoolExecutor(8), [self])
        self.address = f"127.0.0.1:{self.server.add_insecure_port('127.0.0.1:0')}"
        self.server.start()

    def service(self, details):
        return grpc.unary_unary_rpc_method_handler(self.echo)

    def echo(self, message, context):
        if self.sends_header:
            context.send_initial_metadata([])
        if self.code:
            context.abort(self.code, "on purpose")
        self.may_answer.wait(PATIENCE)
        time.sleep(0.02)
        return message


@pytest.fixture
def start(proxy):
    """Starts nginx before some GrpcBackends. Gives a function that begins a call."""
    started = []
    channel = grpc.insecure_channel(address_of(proxy.nginx.http2_listener),
                                    options=[("grpc.enable_http_proxy", 0)])

    def start_nginx(*backends, parameters="", **settings):
        started.extend(backends)
        proxy.start(*[(backend, parameters) for backend in backends],
                    server="location /test.Echo/ { grpc_pass grpc://pool; }", **settings)
        proxy.status()
        return lambda message=b"": channel.unary_unary("/test.Echo/Echo").future(
            message, timeout=PATIENCE, metadata=[("x-size", "1000")])
    yield start_nginx
    channel.close()
    for backend in started:
        backend.may_answer.set()
        backend.server.stop(0)


@pytest.mark.parametrize("balancer", [DIRECT, QUEUE])
@pytest.mark.parametrize("sends_header", [False, True])
def test_an_unavailable_server_is_held_back(proxy, start, sends_header, balancer):
    call = start(GrpcBackend(grpc.StatusCode.UNAVAILABLE, sends_header),
                 *[GrpcBackend() for _ in range(3)], balancer=balancer,
                 parameters="max_conns=1" if balancer == QUEUE else "")
    codes = [done.code() for _ in range(25) for done in [call() for _ in range(4)]]
    proxy.wait_until_idle()
    failed = codes.count(grpc.StatusCode.UNAVAILABLE)
    assert 0 < failed <= 25
    assert proxy.column("failed") == [failed, 0, 0, 0]


@pytest.mark.parametrize("code, teaches", [(None, True), (grpc.StatusCode.NOT_FOUND, False)])
def test_only_a_successful_call_teaches_a_speed(proxy, start, code, teaches):
    call = start(GrpcBackend(code))
    assert {call().code() for _ in range(5)} == {code or grpc.StatusCode.OK}
    proxy.wait_until_idle()
    assert (proxy.column("speed") != [1], proxy.column("failed")) == (teaches, [0])


@pytest.mark.parametrize("code, failed", [(grpc.StatusCode.NOT_FOUND, 1),
                                          (grpc.StatusCode.UNAVAILABLE, 0)])
def test_a_code_counts_as_its_http_status(proxy, start, code, failed):
    assert start(GrpcBackend(code), more="postprice_errors 404;")().code() == code
    proxy.wait_until_idle()
    assert proxy.column("failed") == [failed]


@pytest.mark.parametrize("more", ["", "keepalive 4;"])
def test_calls_wait_in_the_queue(proxy, start, more):
    call = start(GrpcBackend(), balancer=QUEUE, parameters="max_conns=1", more=more)
    messages = [bytes([i]) * 10 ** (i % 6) for i in range(20)]
    assert [done.result() for done in [call(message) for message in messages]] == messages
    assert proxy.queue("held") > 0


def test_a_cancelled_call_leaves_the_queue(proxy, start):
    backend = GrpcBackend()
    backend.may_answer.clear()
    call = start(backend, balancer=QUEUE, parameters="max_conns=1")
    first = call()
    wait_for(lambda: proxy.column("active") == [1])
    second = call()
    wait_for(lambda: proxy.queue("waiting") == 1)
    second.cancel()
    wait_for(lambda: proxy.queue("abandoned") == 1)
    backend.may_answer.set()
    assert (first.code(), proxy.column("requests")) == (grpc.StatusCode.OK, [1])
