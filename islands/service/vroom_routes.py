"""The routes of vroom-express, and those that openrouteservice's clients use."""

import asyncio
import contextlib
import json
import time

from fastapi import APIRouter, Request, Response

from islands.errors import shortened
from islands.service.inputs import takes, unless_hung_up
from islands.service.job_routes import Error, Service
from islands.service.pool import WorkerPool
from islands.service.terms import Refusal

BODY = takes(json=True, query=["api_key"])  # openrouteservice's clients may put their key there
HEALTH_SECONDS = 1.0  # for which one check answers for all, as it needs no token

router = APIRouter(tags=["VROOM"], responses={"default": {"model": Error}})


@router.post("/", openapi_extra=BODY)
@router.post("/optimization", openapi_extra=BODY)
@router.post("/vroom/v0", openapi_extra=BODY)
async def answer(jobs: Service, request: Request) -> Response:
    """Answers a VROOM request in VROOM's JSON. What was assumed about it is in the header `Islands-Warning`."""
    content, warnings = await unless_hung_up(request, jobs.pool.ask("tasks.requests.answer", await request.body()))
    headers = (
        {"Islands-Warning": json.dumps([shortened(warning, 200) for warning in warnings[:3]])} if warnings else None
    )
    return Response(content, headers=headers, media_type="application/json")


async def _is_healthy(pool: WorkerPool) -> bool:
    with contextlib.suppress(Refusal):
        await pool.ask("tasks.requests.probe")
        return True
    return False


@router.api_route("/health", methods=["HEAD"], include_in_schema=False)
@router.get("/health", response_class=Response)
async def health(jobs: Service, request: Request) -> Response:
    """Solves a request of two jobs. The status is 200 or 500, and the body is empty."""
    due, check = getattr(request.app.state, "health", (0.0, None))
    if check is None or (check.done() and time.monotonic() > due):
        check = asyncio.ensure_future(_is_healthy(jobs.pool))
        request.app.state.health = time.monotonic() + HEALTH_SECONDS, check
    return Response(status_code=200 if await asyncio.shield(check) else 500)
