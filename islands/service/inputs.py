"""Refuses what a route would not use, and gives up work that no client waits for."""

import asyncio
from collections.abc import Awaitable, Collection
from typing import Any, TypeVar

from fastapi import Request

from islands.errors import quoted
from islands.service.terms import BAD_INPUT, Refusal

FORMS = "multipart/form-data", "application/x-www-form-urlencoded"
T = TypeVar("T")


def takes(*, json: bool = False, query: Collection[str] = ()) -> dict[str, Any]:
    """Return the `openapi_extra` of a route that reads a JSON body, or query parameters, without FastAPI's help."""
    extra: dict[str, Any] = {}
    if json:
        extra["requestBody"] = {"required": True, "content": {"application/json": {"schema": {"type": "object"}}}}
    if query:
        extra["parameters"] = [{"name": name, "in": "query", "schema": {"type": "string"}} for name in query]
    return extra


async def refuse_unused_input(request: Request) -> None:
    """Raise a Refusal for a query parameter, a body or a repeated value that the request's route would ignore."""
    route = request.scope["route"]
    extra = route.openapi_extra or {}
    known = {field.alias for field in route.dependant.query_params} | {
        parameter["name"] for parameter in extra.get("parameters", ())
    }
    for name in request.query_params:
        if name not in known:
            raise Refusal(400, BAD_INPUT, f"this route has no query parameter {quoted(name)}")
        _require_once(name, request.query_params.getlist(name))
    if route.body_field is None:
        if "requestBody" not in extra and await request.body():
            raise Refusal(400, BAD_INPUT, "this route takes no body")
    elif request.headers.get("content-type", "").lower().startswith(FORMS):
        form = await request.form()
        for name in form.keys() - {"files"}:
            _require_once(name, form.getlist(name))
    elif await request.body():
        advice = """Send settings as a part, as in curl -F 'settings={"time_limit": 5}'"""
        raise Refusal(400, BAD_INPUT, f"this route takes a form, and no other body. {advice}")


def _require_once(name: str, values: Collection[object]) -> None:
    if len(values) > 1:
        raise Refusal(400, BAD_INPUT, f"{quoted(name)} is given {len(values)} times, but only one can count")


async def unless_hung_up(request: Request, work: Awaitable[T]) -> T:
    """Return the outcome of the work, or cancel it as soon as the client has gone."""

    async def hang_up() -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass

    answer, gone = asyncio.ensure_future(work), asyncio.ensure_future(hang_up())
    try:
        await asyncio.wait([answer, gone], return_when=asyncio.FIRST_COMPLETED)
        if not answer.done():
            raise Refusal(499, BAD_INPUT, "the client has hung up")
        return answer.result()
    finally:
        answer.cancel()
        gone.cancel()
