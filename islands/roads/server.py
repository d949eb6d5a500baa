"""One OSRM server, asked with patience, and never twice for the same."""

from __future__ import annotations

import http.client
import ipaddress
import json
import re
import time
import urllib.error
import urllib.parse
import urllib.request
from collections.abc import Callable
from typing import Any, TypeVar

from islands.errors import InputError, printable, quoted, shortened
from islands.model.arrays import Numbers
from islands.model.values import is_url
from islands.roads.cache import ReplyCache
from islands.version import __version__

TIMEOUT = 20.0  # seconds for one reply
PAUSES = 0.3, 1.0, 3.0  # before each further try
MOST_TIMEOUTS = 2
MOST_BYTES = 50_000_000
PASSING = 408, 429, 500, 502, 503, 504
NOT_OSRM = "its answer is not OSRM's. Is this the address of osrm-routed?"

T = TypeVar("T")


class ServerError(InputError):
    def __init__(self, name: str, cause: str, code: str = "") -> None:
        super().__init__(f"{name}: {cause}")
        self.cause, self.code = cause, code


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """The stops go only where the user said."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def _is_local(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def path_of(points: Numbers) -> str:
    return ";".join(f"{(east + 180) % 360 - 180:.6f},{north:.6f}" for north, east in points.tolist())


class Server:
    def __init__(self, url: str) -> None:
        """The address may end in a service and a profile, as in /route/v1/bike."""
        try:
            parts = urllib.parse.urlsplit(url.strip()) if is_url(url) else None
            if parts is None or not parts.hostname or parts.port == 0 or re.search(r"[^!-~]", url.strip()):
                raise ValueError
        except ValueError:
            raise InputError(f"roads: {quoted(url)} is not an address such as http://127.0.0.1:5000") from None
        if "@" in parts.netloc or parts.query:
            raise InputError("roads: the address may hold no password and no query, as results record it")
        service = re.search(r"/(?:table|route)/v1(?:/([^/]+))?/?$", parts.path)
        self._base = f"{parts.scheme}://{parts.netloc}{parts.path[: service.start() if service else None].rstrip('/')}"
        self._profile, self.name = (service and service[1]) or "driving", printable(url.strip())
        proxies = urllib.request.ProxyHandler({} if _is_local(parts.hostname) else None)
        self._opener, self._cache = urllib.request.build_opener(proxies, _NoRedirects), ReplyCache()
        self.notes: list[str] = []

    def _url(self, service: str, query: str) -> str:
        return f"{self._base}/{service}/v1/{self._profile}/{query}&generate_hints=false"

    def knows(self, service: str, query: str) -> bool:
        return self._cache.get(self._url(service, query)) is not None

    def ask(self, service: str, query: str, read: Callable[[dict[str, Any]], T]) -> T:
        """`read` takes from the reply what is wanted. Only a reply that it can read is kept."""
        url = self._url(service, query)
        kept = self._cache.get(url)
        status, body = (200, kept) if kept else self._get(url)
        try:
            reply = json.loads(body)
            if reply["code"] != "Ok":
                cause = f"it answered {quoted(reply['code'])}: {shortened(reply.get('message', ''), 200)}"
                raise ServerError(self.name, cause, str(reply["code"]))
            found = read(reply)
        except ServerError:
            raise
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError, OverflowError):
            raise ServerError(self.name, f"HTTP status {status}: " * (status != 200) + NOT_OSRM) from None
        if not (kept or self._cache.put(url, body) or self.notes):
            self.notes.append("its replies could not be kept: set ISLANDS_CACHE_DIR to a writable folder")
        return found

    def _get(self, url: str) -> tuple[int, bytes]:
        timeouts = 0
        for pause in (*PAUSES, None):
            try:
                status, body = self._get_once(url)
                if status not in PASSING:
                    return status, body
                cause = f"it keeps answering with HTTP status {status}"
            except (OSError, http.client.HTTPException) as error:
                reason = getattr(error, "reason", error)
                timeouts += isinstance(reason, TimeoutError)
                why = shortened(getattr(reason, "strerror", None) or reason, 100)
                cause = f"it cannot be reached ({why}). Is the server running, at this address?"
                if isinstance(reason, TimeoutError):
                    cause = f"it gave no answer within {TIMEOUT:g} s"
            if pause is None or timeouts == MOST_TIMEOUTS:
                break
            time.sleep(pause)
        raise ServerError(self.name, cause)

    def _get_once(self, url: str) -> tuple[int, bytes]:
        request = urllib.request.Request(url, headers={"User-Agent": f"islands/{__version__}"})
        deadline, body = time.monotonic() + TIMEOUT, bytearray()
        try:
            reply = self._opener.open(request, timeout=TIMEOUT)
        except urllib.error.HTTPError as refusal:
            reply = refusal  # which reads as a reply does
        with reply:
            while (piece := reply.read1(1 << 16)) and len(body) < MOST_BYTES:
                body += piece
                if time.monotonic() > deadline:
                    raise TimeoutError
            if reply.length and len(body) < MOST_BYTES:
                raise http.client.IncompleteRead(b"")
            return reply.status, bytes(body)
