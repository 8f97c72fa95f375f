"""The guard is tried on mocks only: a fault in it must not cause the traffic that it exists to stop."""

import socket
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from tests import network_guard


@pytest.fixture
def fake(monkeypatch):
    reached = Mock()
    methods = dict.fromkeys(["connect", "connect_ex", "sendto", "request"], lambda *args: reached(*args))
    sockets = SimpleNamespace(socket=type("Socket", (), methods), getaddrinfo=reached, gethostbyname=reached)
    curl = SimpleNamespace(Session=type("Session", (), methods), AsyncSession=type("Async", (), methods))
    network_guard.install(monkeypatch, curl, sockets)
    return SimpleNamespace(sockets=sockets, curl=curl, reached=reached)


@pytest.mark.parametrize(
    "attempt",
    [
        lambda fake: fake.sockets.socket().connect(("192.0.2.1", 80)),
        lambda fake: fake.sockets.socket().connect_ex(("2001:db8::1", 80, 0, 0)),
        lambda fake: fake.sockets.socket().sendto(b"", ("host.invalid", 53)),
        lambda fake: fake.sockets.getaddrinfo("localhost.invalid", 443),
        lambda fake: fake.sockets.gethostbyname(b"host.invalid"),
        lambda fake: fake.curl.Session().request("GET", "https://host.invalid"),
        lambda fake: fake.curl.AsyncSession().request(method="GET", url="https://host.invalid"),
    ],
)
def test_other_hosts_are_refused_before_anything_is_sent(fake, attempt):
    with pytest.raises(pytest.fail.Exception, match="only loopback"):
        attempt(fake)
    fake.reached.assert_not_called()


@pytest.mark.parametrize("address", [("127.0.0.1", 1), ("::1", 1, 0, 0), ("localhost", 1), "kernel.sock"])
def test_loopback_is_let_through(fake, address):
    fake.sockets.socket().connect(address)
    fake.reached.assert_called_once()


def test_the_guard_is_installed():
    assert socket.socket.connect.__code__.co_filename == network_guard.__file__
