"""The board's page, and the routes that only it uses. They are no public interface."""

import asyncio
import base64
import hashlib
from typing import Any

import msgspec
from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse
from msgspec import Struct

from islands.report.html.page import templates
from islands.report.html.tiles import tiles_of
from islands.service.board.edits import Edit
from islands.service.board.offers import Offer, sample
from islands.service.board.views import Wanted
from islands.service.inputs import takes
from islands.service.job_routes import Service, download, status_of
from islands.service.jobs import Jobs
from islands.service.storage.store import Job
from islands.service.terms import BAD_INPUT, Refusal

router = APIRouter(include_in_schema=False)


class Undo(Struct, tag="undo"):
    pass


class Redo(Struct, tag="redo"):
    pass


class Accept(Struct, tag="accept"):
    pass


class Asked(Wanted, forbid_unknown_fields=True):
    edit: Edit | Undo | Redo | Accept | None = None
    revision: int = -1  # that the edit was made on


@router.get("/", openapi_extra=takes(query=["day", "start"]))
def page(jobs: Service) -> HTMLResponse:
    pages = templates(__package__)
    tiles = tiles_of(*jobs.pool.terms.tiles)
    script = pages.get_template("script.js").render()
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    sources = {"script": f"'sha256-{digest}'", "style": "'unsafe-inline'", "connect": "'self'", "default": "'none'"}
    sources["img"] = f"data: {tiles.origin if tiles else ''}"
    policy = "; ".join(f"{kind}-src {source}" for kind, source in sources.items()) + "; base-uri 'none'"
    return HTMLResponse(
        pages.get_template("board.html").render(script=script), headers={"Content-Security-Policy": policy}
    )


@router.get("/board/sample")
def sample_day() -> dict[str, Any]:
    return sample().as_json()


@router.get("/board/given")
async def given_day(jobs: Service, request: Request) -> dict[str, Any]:
    """Its files, while the planner still has something to say before it can be read."""
    offer: Offer | None = request.app.state.offer
    if offer is None:
        return {}
    return {"job": job} if (job := await asyncio.to_thread(offer.job_in, jobs)) else offer.as_json()


async def _change(jobs: Jobs, job: Job, edit: Edit | Undo | Redo | Accept) -> None:
    if isinstance(edit, Undo | Redo):
        job.current = min(max(job.current + (1 if isinstance(edit, Redo) else -1), 0), len(job.versions) - 1)
    elif isinstance(edit, Accept):
        job.versions[job.current] = job.version.settled()
    elif job.version.proposed:
        raise Refusal(409, BAD_INPUT, "accept or discard the new plan first")
    else:
        job.add(await jobs.ask("board.edits.apply", job, edit, job.revision + 1))
    job.state = "ready" if job.version.plan is None else "done"
    job.error = None


@router.post("/board/{name}", openapi_extra=takes(json=True))
async def view(jobs: Service, name: str, request: Request) -> Response:
    """How the day stands, after any edit."""
    try:
        asked = msgspec.json.decode(await request.body(), type=Asked)
    except msgspec.DecodeError as error:
        raise Refusal(400, BAD_INPUT, str(error)) from None
    if asked.edit is None:
        job = jobs.store.load(name)
    else:
        async with jobs.changing(name, asked.revision) as job:
            await _change(jobs, job, asked.edit)
    version = job.version
    later = job.versions[job.current + 1 :]
    shown = await jobs.ask("board.views.view", job, Wanted(asked.keys, asked.route), job.is_busy)
    shown |= {key: getattr(version, key) for key in ("events", "files")} | {"orders": len(version.orders)}
    shown |= {"undo": version.note if job.current else None, "redo": later[0].note if later else None}
    return Response(msgspec.json.encode(shown | status_of(jobs, job).model_dump()), media_type="application/json")


@router.get("/board/{name}/order")
async def order_form(jobs: Service, name: str) -> Any:
    return await jobs.ask("board.views.order_form", jobs.store.load(name))


@router.get("/board/{name}/stops.xlsx")
async def stops_file(jobs: Service, name: str) -> Response:
    return download("stops.xlsx", await jobs.ask("board.views.stops_file", jobs.store.load(name)))
