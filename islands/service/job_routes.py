"""The routes under /jobs. Their docstrings are the OpenAPI description."""

import contextlib
import mimetypes
import urllib.parse
from typing import Annotated

from fastapi import APIRouter, Depends, File, Path, Query, Request, Response, UploadFile
from pydantic import BaseModel, Field

from islands.service.inputs import unless_hung_up
from islands.service.jobs import Jobs, Upload, file_name
from islands.service.storage.store import Job, State, Unreadable
from islands.service.terms import BAD_INPUT, Refusal

ENDING = r"^(json|vroom\.json|csv|xlsx|html|sol|geojson|png|svg|pdf)(\.zip)?$"


class Error(BaseModel):
    code: int = Field(description="1 for a fault of the service, 2 of the input, 3 of routing; 4 if it is too large.")
    error: str
    place: dict[str, object] | None = Field(None, description="The table, row, titles and cells that it is about.")
    columns: list[dict[str, object]] | None = Field(None, description="Those in doubt, for `problem.columns`.")


class Best(BaseModel):
    feasible: bool
    cost: float
    vehicles: int
    unserved: int


class Progress(BaseModel):
    seconds: float
    limit: float | None
    iterations: int


class Status(BaseModel):
    id: str
    name: str = Field(description="Of the file of stops.")
    created: str
    state: State = Field(description="`interrupted` if the service ended meanwhile. It still has its best plan.")
    error: str | None = Field(description="Why it has failed.")
    revision: int = Field(description="Grows with every change, and with every better plan.")
    plan: Best | None
    progress: Progress | None = Field(description="While it runs.")
    settings: dict[str, object]


def jobs_of(request: Request) -> Jobs:
    jobs: Jobs = request.app.state.jobs
    return jobs


Service = Annotated[Jobs, Depends(jobs_of)]
router = APIRouter(prefix="/jobs", tags=["Jobs"], responses={"default": {"model": Error}})


def status_of(jobs: Jobs, job: Job) -> Status:
    version = job.version
    run = jobs.runs.get(job.id)
    return Status(
        **{key: getattr(job, key) for key in ("id", "created", "state", "error", "revision")},
        name=version.files["stops"],
        plan=Best.model_validate(version.summary, from_attributes=True) if version.summary else None,
        progress=Progress.model_validate(run.news, from_attributes=True) if run else None,
        settings=version.settings,
    )


def _stored_status(jobs: Jobs, name: str) -> Status:
    try:
        return status_of(jobs, jobs.store.load(name))
    except Unreadable as fault:
        return Status(
            id=name,
            name="",
            created=jobs.store.created(name),
            state="failed",
            error=fault.error,
            revision=0,
            plan=None,
            progress=None,
            settings={},
        )


def download(name: str, content: bytes) -> Response:
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{urllib.parse.quote(name)}"}
    return Response(content, headers=headers, media_type=mimetypes.guess_type(name)[0] or "application/octet-stream")


class Posted(BaseModel, extra="forbid"):
    stops: UploadFile | None = Field(None, description="A table, a workbook, a benchmark file or a VROOM request.")
    fleet: UploadFile | None = None
    depots: UploadFile | None = None
    traffic: UploadFile | None = None
    matrix: UploadFile | None = None
    initial: UploadFile | None = Field(None, description="A plan to start from, such as an edited one.")
    progress: UploadFile | None = Field(None, description="What has happened by the setting `now`.")
    files: list[UploadFile] = Field([], description="Those that a fleet or a table of traffic names.")
    settings: UploadFile | str = Field("", description="JSON or YAML, with the keys of a file of settings.")
    solve: bool = Field(True, description="False only reads the problem.")
    fresh: bool = Field(False, description="True does not start from the job's plan, and forgets its locks and past.")


class Edited(BaseModel, extra="forbid"):
    plan: UploadFile = Field(description="As .json, .csv, .xlsx or .sol.")
    ending: str = Field("json", pattern=ENDING, description="Of the output to answer with.")


async def _post(jobs: Jobs, request: Request, name: str | None, posted: Posted) -> Status:
    parts = [(role, part) for role, part in posted if role != "settings" and hasattr(part, "filename")]
    parts += [("", file) for file in posted.files]
    uploads = [Upload(role, file_name(part.filename or role), await part.read()) for role, part in parts]
    text = posted.settings.encode() if isinstance(posted.settings, str) else await posted.settings.read()
    posting = jobs.post(name, uploads, text, solve=posted.solve, fresh=posted.fresh)
    return status_of(jobs, await unless_hung_up(request, posting))


@router.post("", status_code=202)
async def create(jobs: Service, posted: Annotated[Posted, File()], request: Request, response: Response) -> Status:
    """Reads a problem, and starts its search. Bad input is refused at once, and nothing of it is kept."""
    if posted.stops is None:
        raise Refusal(400, BAD_INPUT, "stops: send the table as a file, as in curl -F stops=@stops.csv")
    status = await _post(jobs, request, None, posted)
    response.headers["Location"] = f"/jobs/{status.id}"
    return status


@router.get("")
def listing(jobs: Service) -> list[Status]:
    """All jobs, the newest first. One whose record is damaged is `failed`, and can only be deleted."""
    found = []
    for name in jobs.store.ids():
        with contextlib.suppress(Refusal, OSError):  # it may have been deleted meanwhile
            found.append(_stored_status(jobs, name))
    return sorted(found, key=lambda job: job.created, reverse=True)


@router.get("/{job}")
async def status(jobs: Service, job: str) -> Status:
    """How it stands."""
    return _stored_status(jobs, job)


@router.delete("/{job}", status_code=204)
async def delete(jobs: Service, job: str) -> None:
    """Stops it, and removes all its files."""
    await jobs.delete(job)


@router.post("/{job}/stop")
async def stop(jobs: Service, job: str) -> Status:
    """Ends its search, and answers once the best plan is saved."""
    await jobs.stop(job)
    return _stored_status(jobs, job)


@router.post("/{job}/solve", status_code=202)
async def solve(jobs: Service, job: str, posted: Annotated[Posted, File()], request: Request) -> Status:
    """Plans again, from its plan or from `initial`. Files and settings that are not sent stay as they are."""
    return await _post(jobs, request, job, posted)


@router.get("/{job}/plan.{ending}", response_class=Response)
async def output(
    jobs: Service,
    job: str,
    request: Request,
    ending: Annotated[str, Path(pattern=ENDING, description="With `.zip` after it, a file for each route.")],
    route: Annotated[int | None, Query(description="The number of the one route that the file is to have.")] = None,
) -> Response:
    """Its best plan so far, as any output."""
    stored = jobs.store.load(job)
    if stored.version.plan is None:
        raise Refusal(409, BAD_INPUT, stored.error or "the job has no plan yet")
    return download(*await unless_hung_up(request, jobs.ask("tasks.outputs.output", stored, ending, route)))


@router.post("/{job}/check", response_class=Response)
async def check(jobs: Service, job: str, edited: Annotated[Edited, File()], request: Request) -> Response:
    """Recomputes an edited plan, with all that it breaks and all that has moved. The job does not change."""
    given = file_name(edited.plan.filename or "plan"), await edited.plan.read(), edited.ending
    return download(*await unless_hung_up(request, jobs.ask("tasks.outputs.check", jobs.store.load(job), *given)))
