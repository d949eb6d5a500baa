"""Jobs on disk. Each is a folder with `job.json`, the files that were sent, and its plans as result JSON."""

from __future__ import annotations

import contextlib
import copy
import datetime
import re
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import msgspec
from filelock import FileLock, Timeout
from msgspec import Struct

from islands.errors import InputError
from islands.formats.tables.grid import Grid
from islands.service.storage.upgrading import settings_for_format_2
from islands.service.terms import BAD_INPUT, INTERNAL, TOO_LARGE, Limits, Refusal
from islands.system.files import UNFINISHED, replace_atomically

JOB_FORMAT = 2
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
    request: int = 0  # the number of the last request to plan or to read it, for which roads are fetched anew
    plan: int | None = None
    earlier: int | None = None  # the plan that the run which made it began with
    summary: Summary | None = None
    proposed: bool = False  # whether that run has yet to be accepted

    def settled(self) -> Version:
        """Return this version with its plan as the one that the day now follows, wherever that came from."""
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

    @property
    def version(self) -> Version:
        return self.versions[self.current]

    @property
    def is_busy(self) -> bool:
        return self.state in ("queued", "running")

    def add(self, version: Version) -> None:
        self.versions = [*self.versions[: self.current + 1], version][-MOST_VERSIONS:]
        self.current = len(self.versions) - 1


class Unreadable(Refusal):
    """A job is there, but its record cannot be used. It can still be listed and deleted."""

    def __init__(self, cause: str) -> None:
        super().__init__(500, INTERNAL, cause)


def _timestamp(moment: datetime.datetime) -> str:
    return moment.astimezone(datetime.UTC).isoformat(timespec="milliseconds")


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
    """The folder of jobs, which one service has to itself for as long as it runs."""

    def __init__(self, folder: Path, limits: Limits) -> None:
        folder.mkdir(0o700, parents=True, exist_ok=True)
        self._folder = folder.resolve()
        self._limits = limits
        self._lock = FileLock(self._folder / ".lock", blocking=False)
        try:
            self._lock.acquire()
        except Timeout:
            advice = "Stop it, or give this one a folder of its own with --jobs"
            raise InputError(f"another 'islands serve' is using this folder. {advice}") from None
        self._sizes: dict[str, int] = {}  # of every job, in bytes
        self._running: dict[str, Job] = {}  # the records of searches, until their last state is on disk
        self._new: set[str] = set()  # the jobs that have no record yet
        for name in self._names():
            self._recover(self.folder(name))

    def _recover(self, folder: Path) -> None:
        """Remove what a service left half made when it was killed."""
        self._sizes[folder.name] = _size(folder)
        with contextlib.suppress(Unreadable, OSError):
            for unfinished in folder.glob(UNFINISHED):
                unfinished.unlink()
            if (folder / "job.json").exists() or any(folder.glob("plan-*.json")):
                self.tidy(self._read(folder.name))
            else:
                self.delete(folder.name)

    def folder(self, job: str) -> Path:
        return self._folder / job

    def ids(self) -> list[str]:
        """Return the jobs that are stored, without those whose first upload is still being read."""
        return [name for name in self._names() if name not in self._new]

    def _names(self) -> list[str]:
        return [
            path.name for path in self._folder.iterdir() if re.fullmatch("[0-9a-f]{32}", path.name) and path.is_dir()
        ]

    def created(self, name: str) -> str:
        """Return about when a job was made, for one whose record cannot tell."""
        return _timestamp(datetime.datetime.fromtimestamp(self.folder(name).stat().st_mtime))

    def new(self) -> Job:
        if len(self._sizes) >= self._limits.jobs:
            raise Refusal(507, TOO_LARGE, f"{self._limits.jobs:,} jobs are stored, which is the limit: delete some")
        job = Job(id=uuid.uuid4().hex, created=_timestamp(datetime.datetime.now()))
        self.folder(job.id).mkdir(0o700)
        self._new.add(job.id)
        self._sizes[job.id] = 0
        return job

    def require_job(self, name: str) -> None:
        if not (re.fullmatch("[0-9a-f]{32}", name) and self.folder(name).is_dir()):
            raise Refusal(404, BAD_INPUT, "there is no such job")

    def load(self, name: str) -> Job:
        """Return a copy of the job's record, which the caller may change."""
        if job := self._running.get(name):
            return copy.deepcopy(job)
        self.require_job(name)
        return self._read(name)

    def _read(self, name: str) -> Job:
        try:
            job = msgspec.json.decode((self.folder(name) / "job.json").read_bytes(), type=Job)
        except OSError as error:
            raise Unreadable(f"the job's record cannot be read: {error.strerror}") from None
        except (msgspec.DecodeError, UnicodeError) as error:
            raise Unreadable(f"the job's record is damaged: {error}") from None
        if job.format not in (1, JOB_FORMAT):
            raise Unreadable(f"this release reads jobs up to format {JOB_FORMAT}, not {job.format}")
        if not (0 <= job.current < len(job.versions) and "stops" in job.version.files):
            raise Unreadable("the job's record is damaged: it lacks its current version")
        job.id = name  # which differs if the folder is a copy
        if job.is_busy:  # but not in this service
            job.state = "interrupted"
        if job.format == 1:
            self._upgrade(job)
        return job

    def _upgrade(self, job: Job) -> None:
        known: dict[bytes, dict[str, Any]] = {}  # since most versions share their problem
        for version in (version for version in job.versions if "stops" in version.files):
            problem = version.settings.get("problem") or {}
            if (key := msgspec.json.encode([version.inputs, version.files, problem, version.orders])) not in known:
                folder = inputs_of(self.folder(job.id), version.inputs)
                known[key] = settings_for_format_2(folder, version.files, {"problem": problem}, version.orders)
            if known[key]["problem"]:
                version.settings |= known[key]
        job.format = JOB_FORMAT
        with contextlib.suppress(OSError):  # it is then upgraded again the next time
            replace_atomically(self.folder(job.id) / "job.json", msgspec.json.encode(job))

    def save(self, job: Job) -> None:
        job.revision += 1
        replace_atomically(self.folder(job.id) / "job.json", msgspec.json.encode(job))
        self._new.discard(job.id)
        if job.is_busy:
            self._running[job.id] = job
        else:
            self._running.pop(job.id, None)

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
        """Remove the files that none of a job's versions has, or the whole job if it has no version."""
        if not job.versions:
            return self.delete(job.id)
        folder = self.folder(job.id)
        used = {inputs_of(folder, version.inputs) for version in job.versions}
        used |= {
            plan_of(folder, number) for version in job.versions for number in (version.plan, version.earlier) if number
        }
        for path in {*folder.glob("inputs-*"), *folder.glob("plan-*.json")} - used:
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        self._sizes[job.id] = _size(folder)

    def delete(self, name: str) -> None:
        shutil.rmtree(self.folder(name))
        self._sizes.pop(name, None)
        self._running.pop(name, None)
        self._new.discard(name)
