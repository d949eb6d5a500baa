"""One OSRM server, asked with patience."""

from __future__ import annotations

import ipaddress
import json
import re
import urllib.parse
import urllib.request
from collections.abc import Callable
from typing import Any, TypeVar

import urllib3
from urllib3.exceptions import HTTPError, ReadTimeoutError

from islands.errors import InputError, RoutingError, printable, quoted, shortened
from islands.model.arrays import Numbers
from islands.model.values import is_url
from islands.system.confinement import require_server
from islands.version import __version__

TIMEOUT = 20.0  # seconds for one reply
PAUSE = 0.5  # seconds, doubled for each further try
MOST_BYTES = 50_000_000
PASSING = 408, 429, 500, 502, 503, 504
HEADERS = {"User-Agent": f"islands/{__version__}"}
NOT_OSRM = "its answer is not OSRM's. Is this the address of osrm-routed?"

T = TypeVar("T")


class ServerError(RoutingError):
    def __init__(self, name: str, cause: str, code: str = "") -> None:
        super().__init__(f"{name}: {cause}")
        self.cause, self.code = cause, code


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def path_of(points: Numbers) -> str:
    return ";".join(f"{(east + 180) % 360 - 180:.6f},{north:.6f}" for north, east in points.tolist())


class Server:
    def __init__(self, url: str) -> None:
        """The address may end in a service and a profile, as in /route/v1/bike."""
        require_server(url)
        try:
            parts = urllib.parse.urlsplit(url.strip()) if is_url(url) else None
            if parts is None or not parts.hostname or parts.port == 0 or re.search(r"[^!-~]", url.strip()):
                raise ValueError
        except ValueError:
            raise InputError(f"roads: {quoted(url)} is not an address such as http://127.0.0.1:5000") from None
        if "@" in parts.netloc or parts.query:
            raise InputError("roads: the address may hold no password and no query, as results record it")
        service = re.search(r"/(?:table|route)/v1(?:/([^/]+))?/?$", parts.path)
        self.base = f"{parts.scheme}://{parts.netloc}{parts.path[: service.start() if service else None].rstrip('/')}"
        self.profile, self.name = (service and service[1]) or "driving", printable(url.strip())
        is_direct = is_loopback(parts.hostname) or urllib.request.proxy_bypass(parts.hostname)
        proxy = None if is_direct else urllib.request.getproxies().get(parts.scheme)
        self._pool = urllib3.ProxyManager(proxy) if proxy else urllib3.PoolManager()

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process opens its own connections."""
        return Server, (f"{self.base}/table/v1/{self.profile}",)

    def ask(self, service: str, query: str, read: Callable[[dict[str, Any]], T]) -> T:
        """`read` takes from the reply what is wanted."""
        status, body = self._get(f"{self.base}/{service}/v1/{self.profile}/{query}")
        try:
            reply = json.loads(body)
            if reply["code"] != "Ok":
                cause = f"it answered {quoted(reply['code'])}: {shortened(reply.get('message', ''), 200)}"
                raise ServerError(self.name, cause, str(reply["code"]))
            return read(reply)
        except ServerError:
            raise
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError, OverflowError):
            raise ServerError(self.name, f"HTTP status {status}: " * (status != 200) + NOT_OSRM) from None

    def _get(self, url: str) -> tuple[int, bytes]:
        retries = urllib3.Retry(
            3,
            read=1,
            status_forcelist=PASSING,
            backoff_factor=PAUSE,
            raise_on_status=False,
            respect_retry_after_header=False,
        )
        try:  # with no redirects, as the stops go only where the user said
            reply = self._pool.request(
                "GET", url, headers=HEADERS, retries=retries, timeout=TIMEOUT, redirect=False, preload_content=False
            )
            with reply:
                body = reply.read(MOST_BYTES)
        except HTTPError as error:
            reason = getattr(error, "reason", None) or error
            why = shortened(getattr(reason.__cause__, "strerror", None) or reason, 100)
            cause = f"it cannot be reached ({why}). Is the server running, at this address?"
            is_silent = isinstance(reason, ReadTimeoutError)
            raise ServerError(self.name, f"it gave no answer within {TIMEOUT:g} s" if is_silent else cause) from None
        if reply.status in PASSING:
            raise ServerError(self.name, f"it keeps answering with HTTP status {reply.status}")
        return reply.status, body
