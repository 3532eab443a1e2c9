# SPDX-License-Identifier: MIT
"""Gives each test an nginx of two workers, and fails it if one of them crashes."""

import re

import pytest

from nginx_server import Nginx
from harness import POOLED, QUEUE, Proxy


@pytest.fixture
def nginx():
    with Nginx() as server:
        yield server


@pytest.fixture(params=[QUEUE, POOLED], ids=["overtake", "pooled"])
def queued(request):
    """Each balancer that holds requests."""
    return request.param


@pytest.fixture
def proxy(nginx):
    made = Proxy(nginx)
    yield made
    made.close()
    nginx.stop()
    print(nginx.log())
    # A sanitizer ends a process with an exit code, which nginx logs only as a notice.
    alarms = re.findall(r".*(?:\[alert\]|\[crit\]|exited with code [1-9]).*", nginx.log())
    assert nginx.master.returncode == 0
    assert [line for line in alarms
            if not any(part in line for part in made.expected_alarms)] == []
