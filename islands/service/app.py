"""Puts the routes behind the guard, and serves them until a signal comes."""

from __future__ import annotations

import asyncio
import socket
from collections.abc import Callable, Collection, Coroutine
from typing import Any

import uvicorn
from fastapi import Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware

from islands.errors import shortened
from islands.service import job_routes, vroom_routes
from islands.service.board import routes as board_routes
from islands.service.board.offers import Offer
from islands.service.guard import Guard, refused
from islands.service.inputs import refuse_unused_input
from islands.service.jobs import Jobs
from islands.service.pool import WorkerPool
from islands.service.storage.store import Store
from islands.service.terms import BAD_INPUT, Refusal, ServiceSettings, disk_refusal
from islands.version import __version__

LAST_ANSWERS = 5  # seconds that requests get when the service ends
DESCRIPTION = (
    "Vehicle routing. If the service has a token, send it in the header `Authorization`, bare or after `Bearer`."
)


async def _on_error(_: Request, error: Exception) -> Response:
    """Return the response for an error. It has VROOM's two keys, and never repeats what was sent."""
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        place = shortened(first["loc"][1 if len(first["loc"]) > 1 else 0], 60)
        return refused(Refusal(400, BAD_INPUT, f"{place}: {first['msg'].partition(', received')[0]}"))
    if isinstance(error, HTTPException):
        return refused(Refusal(error.status_code, BAD_INPUT, error.detail))
    if isinstance(error, OSError):
        return refused(disk_refusal(error))
    assert isinstance(error, Refusal)
    return refused(error)


def application(jobs: Jobs, token: str, origins: Collection[str], offer: Offer | None) -> FastAPI:
    # The usual pages for the description load scripts from elsewhere.
    app = FastAPI(title="islands", version=__version__, description=DESCRIPTION, docs_url=None, redoc_url=None)
    app.state.jobs, app.state.offer = jobs, offer
    for routes in (vroom_routes, job_routes, board_routes):
        app.include_router(routes.router, dependencies=[Depends(refuse_unused_input)])
    for kind in (Refusal, RequestValidationError, HTTPException, OSError):
        app.add_exception_handler(kind, _on_error)
    app.add_middleware(Guard, token=token, origins=origins, limits=jobs.pool.terms.limits)
    if origins:
        shown = ["Content-Disposition", "Islands-Warning"]
        anything: dict[str, Any] = {"allow_methods": ["*"], "allow_headers": ["*"]}
        app.add_middleware(CORSMiddleware, allow_origins=list(origins), expose_headers=shown, **anything)
    return app


class _Server(uvicorn.Server):
    def __init__(self, app: FastAPI, jobs: Jobs) -> None:
        # No log of requests, as a client may put its key in the address.
        quiet: dict[str, Any] = {"access_log": False, "log_level": "error", "server_header": False, "ws": "none"}
        config = uvicorn.Config(
            app,
            lifespan="off",
            timeout_graceful_shutdown=LAST_ANSWERS,
            http="h11",  # httptools drops the body of a request that offers an upgrade, as Java's client does
            proxy_headers=False,  # or a header could give a connection another user's address
            **quiet,
        )
        super().__init__(config)
        self._jobs = jobs

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._jobs.pool.wind_down()
        await super().shutdown(sockets)


async def serve(
    listener: socket.socket,
    store: Store,
    terms: ServiceSettings,
    token: str,
    origins: Collection[str],
    offer: Offer | None,
    begin: Callable[[Jobs], Coroutine[Any, Any, None]],
) -> None:
    """Run the service. `begin` is awaited once the workers are ready."""
    jobs = Jobs(store, WorkerPool(terms))
    try:
        await jobs.pool.open()
        server = _Server(application(jobs, token, origins, offer), jobs)
        with server.capture_signals():
            await begin(jobs)
            await server.serve([listener])
    finally:
        jobs.pool.wind_down()
        await jobs.close()
        await jobs.pool.close()
        await asyncio.sleep(0)  # for the last words of the workers' threads
