"""One OSRM server, asked with patience."""

from __future__ import annotations

import ipaddress
import json
import re
import ssl
import urllib.parse
from collections.abc import Callable
from http import HTTPStatus
from typing import Any, TypeVar

import requests
from requests.adapters import HTTPAdapter, Retry
from requests.utils import get_environ_proxies
from urllib3.exceptions import HTTPError, ProxyError, ReadTimeoutError

from islands.errors import InputError, RoutingError, printable, quoted, shortened
from islands.model.values.arrays import Numbers
from islands.model.values.scalars import is_url
from islands.system.confinement import require_server
from islands.version import __version__

TIMEOUT = 20.0  # seconds for one reply
PAUSE = 0.5  # seconds, doubled for each further try
MOST_BYTES = 50_000_000
PASSING = 408, 429, 500, 502, 503, 504
HEADERS = {"User-Agent": f"islands/{__version__}", "Accept-Encoding": "identity"}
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


def _new_session(proxies: dict[str, str]) -> requests.Session:
    retries = Retry(
        3,
        read=1,
        status_forcelist=PASSING,
        backoff_factor=PAUSE,
        raise_on_status=False,
        respect_retry_after_header=False,
    )
    session = requests.Session()
    session.trust_env = False
    # requests would take the user's name in "me:secret@proxy" for a scheme.
    session.proxies = {name: url if "://" in url else f"http://{url}" for name, url in proxies.items()}
    session.verify = ssl.get_default_verify_paths().cafile or True  # the system's, which has a company's own
    for scheme in ("http://", "https://"):
        session.mount(scheme, HTTPAdapter(max_retries=retries))
    return session


def _cause_of(error: Exception) -> str:
    """Return why a request failed. A proxy's address is never quoted, since it may hold a password."""
    reason = getattr(error.args[0], "reason", error) if error.args else error
    if isinstance(reason, ReadTimeoutError):
        return f"it gave no answer within {TIMEOUT:g} s"
    if isinstance(reason, ProxyError | ValueError):
        return "it cannot be reached through the proxy that http_proxy, https_proxy or all_proxy names"
    why = shortened(getattr(reason.__cause__, "strerror", None) or reason, 100)
    return f"it cannot be reached ({why}). Is the server running, at this address?"


class RoadServer:
    def __init__(self, url: str) -> None:
        """Check a server's address, which may end in a service and a profile, as in /route/v1/bike."""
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
        self.profile = (service and service[1]) or "driving"
        self.name = printable(url.strip())
        self._session = _new_session({} if is_loopback(parts.hostname) else get_environ_proxies(self.base))

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle only the address, so that another process opens its own connections."""
        return RoadServer, (f"{self.base}/table/v1/{self.profile}",)

    def ask(self, service: str, query: str, read: Callable[[dict[str, Any]], T]) -> T:
        """Send a query, and return what `read` takes from the reply."""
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
            cause = NOT_OSRM if status == 200 else f"HTTP status {status}: {NOT_OSRM}"
            raise ServerError(self.name, cause) from None

    def _get(self, url: str) -> tuple[int, bytes]:
        try:  # with no redirects, as the stops go only where the user said
            with self._session.get(url, headers=HEADERS, timeout=TIMEOUT, allow_redirects=False, stream=True) as reply:
                body = reply.raw.read(MOST_BYTES, decode_content=True)
        except (requests.RequestException, HTTPError) as error:
            raise ServerError(self.name, _cause_of(error)) from None
        if reply.status_code in PASSING:
            raise ServerError(self.name, f"it keeps answering with HTTP status {reply.status_code}")
        if reply.status_code == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
            raise ServerError(self.name, "the proxy wants a login: write its address as http://USER:PASSWORD@HOST:PORT")
        return reply.status_code, body
