"""Turns away strangers, other sites' pages, and more than the service can hold."""

from __future__ import annotations

import asyncio
import hmac
import json
import re
from collections.abc import Collection

from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from islands.roads.server import is_loopback
from islands.service.terms import BAD_INPUT, TOO_LARGE, Limits, Refusal, busy

OPEN = re.compile(r"/(health|openapi\.json)?")  # to a GET without the token, as they hold nobody's data
HELD_BODIES = 8  # of the largest size, in memory at once
SILENCE = 60  # seconds in the middle of a body
HEADERS = [(b"x-content-type-options", b"nosniff"), (b"x-frame-options", b"DENY"), (b"cache-control", b"no-store")]


def refused(refusal: Refusal) -> Response:
    headers = {503: {"Retry-After": "1"}, 401: {"WWW-Authenticate": "Bearer"}}.get(refusal.status)
    return Response(json.dumps(refusal.body), refusal.status, headers, "application/json")


class Guard:
    def __init__(self, app: ASGIApp, token: str, origins: Collection[str], limits: Limits) -> None:
        self._app, self._token, self._origins, self._limits = app, token.encode(), origins, limits
        self._held: dict[int, bytearray] = {}  # the bodies of the requests that are under way

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def marked(message: Message) -> None:
            await send({**message, "headers": [*message["headers"], *HEADERS]} if "headers" in message else message)

        headers = Headers(scope=scope)
        try:
            self._admit(headers, is_open=scope["method"] in ("GET", "HEAD") and bool(OPEN.fullmatch(scope["path"])))
            unread = [{"type": "http.request", "body": await self._body(id(scope), headers, receive)}]

            async def replayed() -> Message:
                return unread.pop() if unread else await receive()

            await self._app(scope, replayed, marked)
        except Refusal as refusal:
            await refused(refusal)(scope, receive, marked)
        finally:
            self._held.pop(id(scope), None)

    def _admit(self, headers: Headers, *, is_open: bool) -> None:
        host, origin = headers.get("host", "").lower(), headers.get("origin", "").lower()
        # Another site can point its name at this machine. It has no token, so with one any name will do.
        if not self._token and not is_loopback(re.sub(r":\d*$", "", host).strip("[]")):
            raise Refusal(403, BAD_INPUT, "without ISLANDS_TOKEN, the service answers only to localhost")
        is_embedded = headers.get("sec-fetch-site", "none") not in ("none", "same-origin") and not is_open
        if origin.partition("://")[2] != host and origin not in self._origins and (origin or is_embedded):
            raise Refusal(403, BAD_INPUT, "another site's page may use the service only with --allow-origin")
        given = re.sub("(?i)^bearer +", "", headers.get("authorization", "")).encode("latin-1")
        if self._token and not is_open and not hmac.compare_digest(given, self._token):
            raise Refusal(401, BAD_INPUT, "the header Authorization must hold the service's token")

    async def _body(self, key: int, headers: Headers, receive: Receive) -> bytes:
        most, declared = self._limits.megabytes * 10**6, int(headers.get("content-length", 0))
        if declared or "transfer-encoding" in headers:
            if len(self._held) >= self._limits.queue:
                raise busy(f"{len(self._held)} requests are under way")
            self._held[key] = bytearray()
        body, has_more = self._held.get(key, bytearray()), True
        while max(declared, len(body)) <= most:
            if not has_more:
                return bytes(body)
            if sum(map(len, self._held.values())) > HELD_BODIES * most:
                raise busy("too many large requests are under way")
            try:
                message = await asyncio.wait_for(receive(), SILENCE)
            except TimeoutError:
                message = {"type": "http.disconnect"}
            if message["type"] == "http.disconnect":
                raise Refusal(408, BAD_INPUT, "the body was cut short")
            body += message.get("body", b"")
            has_more = message.get("more_body", False)
        raise Refusal(413, TOO_LARGE, f"the body is larger than the limit of {self._limits.megabytes} MB")
