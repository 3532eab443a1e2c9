# SPDX-License-Identifier: MIT
"""What nginx -t accepts, and what it says of the rest."""

import pytest

from nginx_server import version


def check(nginx, lines):
    nginx.configure(f"upstream pool {{ {lines} server 127.0.0.1:1; }}", "")
    return nginx.check()


@pytest.mark.parametrize("lines, message", [
    ("zone z 1m; postprice;", 'scheme "pooled" needs "postprice_queue"'),
    ("zone z 1m; postprice $a scheme=greedy slots=1 1;", "invalid number of arguments"),
    ("zone z 1m; postprice http_x_size;", 'invalid size "http_x_size", expected a variable'),
    ("zone z 1m; postprice scheme=greedy;", 'scheme "greedy" needs a size in "postprice"'),
    ("zone z 1m; postprice $no_such;", 'unknown "no_such" variable'),
    ("zone z 1m; postprice $arg_n greedy;", 'invalid parameter "greedy", expected "scheme=NAME"'),
    ("zone z 1m; postprice $arg_n scheme=fast;", 'unknown scheme "fast", expected one of: '),
    ("zone z 1m; postprice $arg_n scheme=;", 'unknown scheme ""'),
    ("zone z 1m; postprice $arg_n scheme=host;", 'unknown scheme "host"'),
    ("zone z 1m; postprice 1 scheme=pooled;", 'scheme "pooled" needs "postprice_queue"'),
    ("zone z 1m; postprice 1; postprice_kind $uri;", 'scheme "pooled" needs "postprice_queue"'),
    ("zone z 1m; postprice 1 scheme=overtake; postprice_queue 1; postprice_tenant $uri;",
     'scheme "overtake" does not work with "postprice_tenant"'),
    ("postprice_deadline 1s;", '"postprice_deadline" needs "postprice"'),
    ("postprice_deadline soon;", 'invalid value "soon", expected a variable or a time'),
    ("postprice_deadline 0;", 'invalid value "0"'),
    ("postprice_weight -1;", 'invalid value "-1", expected a variable or a number'),
    ("postprice_weight 2; postprice_weight 2;", '"postprice_weight" directive is duplicate'),
    ("postprice_kind a; postprice_kind b;", '"postprice_kind" directive is duplicate'),
    ("zone z 1m; postprice $arg_n; postprice $arg_n;", '"postprice" directive is duplicate'),
    ("zone z 1m; postprice 1 slots=0;", 'invalid number of slots "0", expected 1 to 4096'),
    ("zone z 1m; postprice 1 slots=4097;", "invalid number of slots"),
    ("zone z 1m; postprice 1 slots=2 slots=2;", "once each"),
    ("zone z 1m; postprice 1 scheme=overtake;", 'scheme "overtake" needs "postprice_queue"'),
    ("zone z 1m; postprice 1 scheme=guarded; postprice_queue 1;", "does not work with"),
    ("zone z 1m; postprice 1; postprice_queue 1;", 'needs "max_conns"'),
    ("zone z 1m; postprice 1 slots=1; postprice_queue 1; server 127.0.0.1:2 max_conns=4097;",
     "run at once on server 127.0.0.1:2"),
    ("zone z 1m; postprice_queue 1;", '"postprice_queue" needs "postprice"'),
    ("zone z 1m; postprice 1; postprice_queue 1; least_conn;", 'needs "postprice"'),
    ("postprice_queue 0;", 'invalid queue length "0", expected 1 to 100000'),
    ("postprice_queue many;", "invalid queue length"),
    ("postprice_queue 1 60s;", 'invalid parameter "60s"'),
    ("postprice_queue 1 timeout=0;", "expected a time above 0"),
    ("postprice_queue 1 timeout=soon;", "expected a time above 0"),
    ("postprice_queue 1; postprice_queue 1;", '"postprice_queue" directive is duplicate'),
    ("postprice_errors 200;", 'invalid status "200", expected 300 to 599'),
    ("postprice_errors 500-600;", "invalid status"),
    ("postprice_errors 504-502;", "invalid status"),
    ("postprice_errors 500-;", "invalid status"),
    ("postprice_errors off 500;", 'invalid status "off"'),
    ("postprice_errors 500; postprice_errors 502;", '"postprice_errors" directive is duplicate'),
    ("postprice_errors 500;", '"postprice_errors" needs "postprice"'),
    ("postprice $arg_n;", '"postprice" needs a "zone"'),
    ("zone z 1m; postprice $arg_n; postprice_status;", "directive is not allowed here"),
])
def test_a_bad_directive_is_named_with_its_place(nginx, lines, message):
    result = check(nginx, lines)
    assert result.returncode == 1
    assert message in result.stderr
    assert "nginx.conf:" in result.stderr or "variable" in message


@pytest.mark.parametrize("lines", [
    "zone z 1m; postprice $content_length;",
    "postprice ${arg_n}e3 scheme=greedy; zone z 64k;",
    "zone z 1m; postprice 1;",
    "zone z 64k; postprice slots=4; postprice_queue 9;",
    "zone z 64k; postprice $arg_n scheme=pooled slots=4; postprice_queue 9;",
    "zone z 64k; postprice slots=1; postprice_queue 100000; postprice_kind $uri;"
    "postprice_tenant $arg_t; postprice_weight 0.5; postprice_deadline 1.5;",
    "zone z 1m; postprice 1 slots=4 scheme=greedy;",
    "postprice_queue 100000 timeout=1m; postprice 1 slots=4096; zone z 64k;",
])
def test_a_good_directive_passes_quietly(nginx, lines):
    result = check(nginx, lines)
    assert result.returncode == 0
    assert "postprice:" not in result.stderr and "[warn]" not in result.stderr


@pytest.mark.parametrize("lines", ["least_conn; postprice 1;", "postprice 1; least_conn;"])
def test_a_second_balancer_draws_nginxs_own_warning(nginx, lines):
    result = check(nginx, "zone z 1m; " + lines)
    assert result.returncode == 0
    assert "load balancing method redefined" in result.stderr


def test_an_unknown_format_of_the_status_is_refused(nginx):
    nginx.configure("", "location / { postprice_status xml; }")
    assert 'invalid format "xml", expected "prometheus"' in nginx.check().stderr


@pytest.mark.skipif(version() < (1, 29, 6), reason="this nginx has no sticky")
@pytest.mark.parametrize("lines, message", [
    ("postprice 1; sticky cookie id;", '"sticky" does not work with "postprice"'),
    ("sticky route $arg_id; postprice 1;", '"sticky" does not work with "postprice"'),
    ("postprice 1; server localhost resolve;", "does not support"),
    ("server localhost resolve; postprice 1;", "does not support"),
])
def test_what_newer_nginx_has_and_the_module_lacks_is_refused(nginx, lines, message):
    result = check(nginx, "zone z 1m; " + lines)
    assert result.returncode == 1
    assert message in result.stderr


@pytest.mark.parametrize("scheme", ["express", "greedy", "guarded", "dynamic-related"])
def test_a_scheme_serves_and_retries(proxy, scheme):
    dead, live = proxy.backend(alive=False), proxy.backend()
    proxy.start((dead, "weight=9 max_fails=0"), live, balancer=f"postprice 1 scheme={scheme};")
    assert [proxy.get().status for _ in range(5)] == [200] * 5
    status = proxy.status()
    assert (status["scheme"], status["round_robin"]) == (scheme, 0)
