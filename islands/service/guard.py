"""Turns away strangers, other sites' pages, and more than the service can hold."""

from __future__ import annotations

import asyncio
import gzip
import hmac
import io
import json
import re
import zlib
from collections.abc import Collection

from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from islands.roads.server import is_loopback
from islands.service.terms import BAD_INPUT, TOO_LARGE, Limits, Refusal, busy
from islands.system.connections import is_own_connection

OPEN = re.compile(r"/(health|openapi\.json)?")  # to a GET without the token, as they hold nobody's data
# Without a token, any user of the machine may have these. They keep nothing, and show nothing that is kept.
SHARED = re.compile(r"POST /(optimization|vroom/v0)?|(GET|HEAD) /(health|openapi\.json)")
HELD_BODIES = 8  # of the largest size, in memory at once
SILENCE = 60  # seconds in the middle of a body
HEADERS = [(b"x-content-type-options", b"nosniff"), (b"x-frame-options", b"DENY"), (b"cache-control", b"no-store")]


def refused(refusal: Refusal) -> Response:
    headers = {503: {"Retry-After": "1"}, 401: {"WWW-Authenticate": "Bearer"}}.get(refusal.status)
    return Response(json.dumps(refusal.body), refusal.status, headers, "application/json")


def _unpacked(body: bytes, encoding: str, most: int) -> bytes:
    """Return the body as it was before it was compressed, but no more than one byte beyond `most`."""
    try:
        if encoding == "gzip":
            return gzip.GzipFile(fileobj=io.BytesIO(body)).read(most + 1)
        if encoding == "deflate":
            return zlib.decompressobj().decompress(body, most + 1)
    except (OSError, EOFError, zlib.error):
        raise Refusal(400, BAD_INPUT, f"the body is not {encoding}, as its Content-Encoding says") from None
    raise Refusal(415, BAD_INPUT, "the Content-Encoding must be gzip or deflate")


class Guard:
    def __init__(self, app: ASGIApp, token: str, origins: Collection[str], limits: Limits) -> None:
        self._app = app
        self._token = token.encode()
        self._origins = origins
        self._limits = limits
        self._held: dict[int, bytearray] = {}  # the bodies of the requests that are under way
        self._unpacking = asyncio.Lock()  # one body at a time, so that each counts before the next can grow

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def marked(message: Message) -> None:
            await send({**message, "headers": [*message["headers"], *HEADERS]} if "headers" in message else message)

        headers = Headers(scope=scope)
        try:
            self._admit(headers, is_open=scope["method"] in ("GET", "HEAD") and bool(OPEN.fullmatch(scope["path"])))
            if not (self._token or SHARED.fullmatch(f"{scope['method']} {scope['path']}")):
                await self._require_owner(scope)
            unread = [{"type": "http.request", "body": await self._body(id(scope), headers, receive)}]

            async def replayed() -> Message:
                return unread.pop() if unread else await receive()

            await self._app(scope, replayed, marked)
        except Refusal as refusal:
            await refused(refusal)(scope, receive, marked)
        finally:
            self._held.pop(id(scope), None)

    def _admit(self, headers: Headers, *, is_open: bool) -> None:
        host = headers.get("host", "").lower()
        origin = headers.get("origin", "").lower()
        # Another site can point its name at this machine. It has no token, so with one any name will do.
        if not self._token and not is_loopback(re.sub(r":\d*$", "", host).strip("[]")):
            raise Refusal(403, BAD_INPUT, "without ISLANDS_TOKEN, the service answers only to localhost")
        is_embedded = headers.get("sec-fetch-site", "none") not in ("none", "same-origin") and not is_open
        if origin.partition("://")[2] != host and origin not in self._origins and (origin or is_embedded):
            raise Refusal(403, BAD_INPUT, "another site's page may use the service only with --allow-origin")
        given = re.sub("(?i)^bearer +", "", headers.get("authorization", "")).encode("latin-1")
        if self._token and not is_open and not hmac.compare_digest(given, self._token):
            raise Refusal(401, BAD_INPUT, "the header Authorization must hold the service's token")

    async def _require_owner(self, scope: Scope) -> None:
        if not await asyncio.to_thread(is_own_connection, tuple(scope["client"]), tuple(scope["server"])):
            advice = "To let others in, set a secret in ISLANDS_TOKEN"
            raise Refusal(
                403, BAD_INPUT, f"the jobs and the board are only for the user who started the service. {advice}"
            )

    def _require_room(self, most: int) -> None:
        if sum(map(len, self._held.values())) > HELD_BODIES * most:
            raise busy("too many large requests are under way")

    async def _body(self, key: int, headers: Headers, receive: Receive) -> bytes:
        most = self._limits.megabytes * 10**6
        declared = int(headers.get("content-length", 0))
        if declared or "transfer-encoding" in headers:
            if len(self._held) >= self._limits.queue:
                raise busy(f"{len(self._held)} requests are under way")
            self._held[key] = bytearray()
        body = self._held.get(key, bytearray())
        has_more = True
        encoding = headers.get("content-encoding", "identity").strip().lower()
        while max(declared, len(body)) <= most:
            if not has_more and (encoding == "identity" or not body):
                return bytes(body)
            if not has_more:
                async with self._unpacking:
                    self._require_room(most)
                    body[:] = await asyncio.to_thread(_unpacked, bytes(body), encoding, most)
                    encoding = "identity"
                continue
            self._require_room(most)
            try:
                message = await asyncio.wait_for(receive(), SILENCE)
            except TimeoutError:
                message = {"type": "http.disconnect"}
            if message["type"] == "http.disconnect":
                raise Refusal(408, BAD_INPUT, "the body was cut short")
            body += message.get("body", b"")
            has_more = message.get("more_body", False)
        raise Refusal(413, TOO_LARGE, f"the body is larger than the limit of {self._limits.megabytes} MB")
