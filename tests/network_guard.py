"""Fail any test that reaches for a host other than this one."""

import functools
import ipaddress
import socket

import curl_cffi.requests
import pytest


def is_loopback(host):
    host = host.decode() if isinstance(host, bytes) else host
    if host in (None, "localhost"):
        return True
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def refuse(target):
    # pytest.fail raises a BaseException, which a library's `except Exception` and retries cannot swallow.
    pytest.fail(f"A test tried to reach {target!r}; only loopback is allowed.")


def guard_lookup(lookup):
    @functools.wraps(lookup)
    def guarded(host, *args, **kwargs):
        if not is_loopback(host):
            refuse(host)
        return lookup(host, *args, **kwargs)

    return guarded


def guard_address(method):
    """Guard a socket method whose last argument is an address. A Unix socket's is a path, not a tuple."""

    @functools.wraps(method)
    def guarded(self, *args):
        if isinstance(args[-1], tuple) and not is_loopback(args[-1][0]):
            refuse(args[-1])
        return method(self, *args)

    return guarded


def install(patch, curl_requests=curl_cffi.requests, sockets=socket):
    for name in ("connect", "connect_ex", "sendto"):
        patch.setattr(sockets.socket, name, guard_address(getattr(sockets.socket, name)))
    for name in ("getaddrinfo", "gethostbyname"):
        patch.setattr(sockets, name, guard_lookup(getattr(sockets, name)))
    # yfinance's transport, libcurl, opens its sockets outside Python.
    for session in (curl_requests.Session, curl_requests.AsyncSession):
        patch.setattr(session, "request", lambda self, method, url, *args, **kwargs: refuse(url))
