# SPDX-License-Identifier: MIT
"""What a backend may send after its client has left, and when that frees the slot."""

import socket
import time
from types import SimpleNamespace

import pytest

from harness import PATIENCE, QUEUE, wait_for
from nginx_server import address_of

HINTS = b"HTTP/1.1 103 Early Hints\r\nLink: </HTTP/1.1 200>; rel=preload\r\n\r\n"
HEADER = b"HTTP/1.1 200 OK\r\n\r\n"
FASTCGI_LOG = b"\1\7\0\1\0\4\0\0slow"
FASTCGI_HEADER = b"\1\6\0\1\0\x08\0\0A: b\r\n\r\n"


def frame(kind, payload=b"", flags=0, stream=0):
    """A frame of HTTP/2."""
    return len(payload).to_bytes(3, "big") + bytes([kind, flags, 0, 0, 0, stream]) + payload


SETTINGS, PING, WINDOW_UPDATE = frame(4), frame(6, bytes(8)), frame(8, b"\0\0\1\0")
# 0x88 is HPACK for the status 200.
HEADERS = frame(1, b"\x88", flags=4, stream=1)


@pytest.fixture
def abandon(proxy):
    """Gives the backend's socket for a request whose client has left after `sent_first`."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(PATIENCE)

        def leave(directive, sent_first=b""):
            proxy.start((SimpleNamespace(address=address_of(listener)), "max_conns=1"),
                        balancer=QUEUE, server=f"location /raw {{ {directive}; }}",
                        http="proxy_buffering off; fastcgi_buffering off;")
            client = proxy.client()
            client.ask("/raw")
            backend = listener.accept()[0]
            backend.settimeout(PATIENCE)
            backend.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if "https" in directive:
                backend = proxy.tls_context().wrap_socket(backend, server_side=True)
            proxy.clients.append(backend)
            backend.recv(1)
            if sent_first:
                backend.sendall(sent_first)
                time.sleep(0.2)
            client.close()
            wait_for(lambda: not backend.recv(1 << 16))
            return backend
        yield leave


def assert_stays_taken(proxy):
    time.sleep(0.2)
    assert proxy.column("active") == [1]


@pytest.mark.parametrize("protocol", ["http", "https"])
def test_an_interim_response_frees_no_slot_and_the_final_one_does(proxy, abandon, protocol):
    backend = abandon(f"proxy_pass {protocol}://pool")
    for part in [b"HTTP/1.1 100 Continue\r\n\r\n" + HINTS[:10], HINTS[10:] + HEADER[:9]]:
        backend.sendall(part)
        assert_stays_taken(proxy)
    backend.sendall(HEADER[9:])
    proxy.wait_until_idle()
    assert proxy.column("abandoned") == [1]


@pytest.mark.parametrize("directive, sent_first, sent_later", [
    ("grpc_pass grpc://pool", b"", SETTINGS + PING + WINDOW_UPDATE),
    ("grpc_pass grpc://pool", SETTINGS + HEADERS, PING),
    ("fastcgi_pass pool", b"", FASTCGI_LOG),
], ids=["HTTP/2", "HTTP/2 after its header", "FastCGI"])
def test_a_control_message_frees_no_slot_and_closing_does(proxy, abandon, directive, sent_first,
                                                          sent_later):
    backend = abandon(directive, sent_first)
    backend.sendall(sent_later)
    assert_stays_taken(proxy)
    backend.close()
    proxy.wait_until_idle()


@pytest.mark.parametrize("directive, sent_first, sent_later", [
    ("proxy_pass http://pool", HEADER, b"token"),
    ("fastcgi_pass pool", FASTCGI_HEADER, b"\1\6\0\1\0\5\0\0token"),
    ("grpc_pass grpc://pool", b"", frame(0, bytes(16384), stream=1)),
], ids=["HTTP/1", "FastCGI", "HTTP/2"])
def test_a_body_for_nobody_is_cut_off(proxy, abandon, directive, sent_first, sent_later):
    abandon(directive, sent_first).sendall(sent_later)
    proxy.wait_until_idle()
