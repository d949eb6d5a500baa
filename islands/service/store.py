"""Jobs on disk. Each is a folder with `job.json`, the files that were sent, and its plans as result JSON."""

from __future__ import annotations

import contextlib
import datetime
import os
import re
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import msgspec
import psutil
from msgspec import Struct

from islands.formats.tables.grid import Grid
from islands.service.terms import BAD_INPUT, INTERNAL, TOO_LARGE, Limits, Refusal
from islands.system.files import replace_atomically

JOB_FORMAT = 1
MOST_VERSIONS = 200
State = Literal["ready", "queued", "running", "done", "stopped", "interrupted", "failed"]
Events = list[list[str]]  # each with its vehicle, stop, event and time
OF_ONE_RUN = "initial", "progress"  # the roles of files that the next run does not inherit


def table_of(events: Events) -> Grid:
    return Grid("progress", "", rows=[["vehicle", "stop", "event", "time"], *events])


class Summary(Struct):
    feasible: bool
    cost: float
    vehicles: int
    unserved: int


class Version(Struct, kw_only=True):
    """The day as it stood after one step. Undoing goes back to the one before."""

    note: str = ""  # what that step was
    inputs: int = 0  # the number of its folder of files
    files: dict[str, str] = {}  # by their role
    settings: dict[str, Any] = {}  # with the keys of a YAML file
    orders: list[dict[str, str]] = []  # rows that were added to the stops, by the table's titles
    events: Events = []  # for the next run to plan on from
    plan: int | None = None
    earlier: int | None = None  # the plan that the run which made it began with
    summary: Summary | None = None
    proposed: bool = False  # whether that run has yet to be accepted

    def settled(self) -> Version:
        """With its plan as the one that the day now has, wherever that came from."""
        files = {role: name for role, name in self.files.items() if role not in OF_ONE_RUN}
        return msgspec.structs.replace(self, files=files, earlier=None, proposed=False)


class Job(Struct, kw_only=True):
    format: int = JOB_FORMAT
    id: str
    created: str
    versions: list[Version] = []
    current: int = 0
    revision: int = 0  # grows with each change, and numbers the files that it brings
    state: State = "ready"
    error: str | None = None
    runner: tuple[int, float] | None = None  # the process that has it queued or running, and when that began

    @property
    def version(self) -> Version:
        return self.versions[self.current]

    @property
    def is_busy(self) -> bool:
        return self.state in ("queued", "running")

    def add(self, version: Version) -> None:
        self.versions = [*self.versions[: self.current + 1], version][-MOST_VERSIONS:]
        self.current = len(self.versions) - 1


def this_process() -> tuple[int, float]:
    return os.getpid(), psutil.Process().create_time()


def _is_alive(pid: int, began: float) -> bool:
    with contextlib.suppress(psutil.Error):
        process = psutil.Process(pid)
        return abs(process.create_time() - began) < 1 and process.status() != psutil.STATUS_ZOMBIE
    return False


def inputs_of(folder: Path, number: int) -> Path:
    return folder / f"inputs-{number}"


def plan_of(folder: Path, number: int) -> Path:
    return folder / f"plan-{number}.json"


def _size(folder: Path) -> int:
    size = 0
    for path in folder.rglob("*"):
        with contextlib.suppress(OSError):  # a worker may be replacing it
            size += path.stat().st_size
    return size


class Store:
    def __init__(self, folder: Path, limits: Limits) -> None:
        folder.mkdir(0o700, parents=True, exist_ok=True)
        self._folder, self._limits = folder.resolve(), limits
        self._sizes = {name: _size(self.folder(name)) for name in self.ids()}

    def folder(self, job: str) -> Path:
        return self._folder / job

    def ids(self) -> list[str]:
        return [path.parent.name for path in self._folder.glob("*/job.json")]

    def new(self) -> Job:
        if len(self._sizes) >= self._limits.jobs:
            raise Refusal(507, TOO_LARGE, f"{self._limits.jobs:,} jobs are stored, which is the limit: delete some")
        job = Job(id=uuid.uuid4().hex, created=datetime.datetime.now(datetime.UTC).isoformat(timespec="milliseconds"))
        self.folder(job.id).mkdir(0o700)
        self._sizes[job.id] = 0
        return job

    def load(self, name: str) -> Job:
        if not re.fullmatch("[0-9a-f]{32}", name) or not (path := self.folder(name) / "job.json").exists():
            raise Refusal(404, BAD_INPUT, "there is no such job")
        try:
            job = msgspec.json.decode(path.read_bytes(), type=Job)
        except msgspec.DecodeError as error:
            raise Refusal(500, INTERNAL, f"the job's record is damaged: {error}") from None
        if job.format != JOB_FORMAT:
            raise Refusal(500, INTERNAL, f"this release reads jobs of format {JOB_FORMAT}, not {job.format}")
        if job.is_busy and not (job.runner and _is_alive(*job.runner)):
            job.state = "interrupted"
        return job

    def save(self, job: Job) -> None:
        job.revision += 1
        replace_atomically(self.folder(job.id) / "job.json", msgspec.json.encode(job))

    def require_room(self, more: int) -> None:
        if sum(self._sizes.values()) + more > (most := self._limits.stored_megabytes) * 10**6:
            raise Refusal(507, TOO_LARGE, f"the stored jobs would pass the limit of {most:,} MB: delete some")

    def put_inputs(self, job: Job, files: Mapping[str, bytes]) -> int:
        """With the current version's, unless they have the same name. Returns their number."""
        folder = inputs_of(self.folder(job.id), job.revision + 1)
        shutil.rmtree(folder, ignore_errors=True)
        if job.versions:
            shutil.copytree(inputs_of(self.folder(job.id), job.version.inputs), folder)
        folder.mkdir(exist_ok=True)
        for name, content in files.items():
            replace_atomically(folder / name, content)
        return job.revision + 1

    def tidy(self, job: Job) -> None:
        """Removes the files that none of its versions has, and the whole job if there is none."""
        if not job.versions:
            return self.delete(job.id)
        folder = self.folder(job.id)
        used = {inputs_of(folder, own.inputs) for own in job.versions}
        used |= {plan_of(folder, number) for own in job.versions for number in (own.plan, own.earlier) if number}
        for path in {*folder.glob("inputs-*"), *folder.glob("plan-*.json")} - used:
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        self._sizes[job.id] = _size(folder)

    def delete(self, name: str) -> None:
        shutil.rmtree(self.folder(name))
        self._sizes.pop(name, None)
