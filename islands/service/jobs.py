"""Takes jobs in, queues and runs their searches, and keeps their records true."""

from __future__ import annotations

import asyncio
import contextlib
import logging
import re
from collections.abc import AsyncIterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from msgspec.structs import replace

from islands.errors import quoted
from islands.service.messages import SearchProgress
from islands.service.pool import WorkerPool
from islands.service.storage.store import OF_ONE_RUN, Job, Store, Version
from islands.service.terms import BAD_INPUT, Refusal, busy

SAVING = 10  # seconds that a search gets to save its plan when the service ends
log = logging.getLogger("islands")


class Upload(NamedTuple):
    role: str  # empty for a file that a table names
    name: str
    content: bytes


@dataclass
class Run:
    stop: asyncio.Event = field(default_factory=asyncio.Event)
    ended: asyncio.Event = field(default_factory=asyncio.Event)
    task: asyncio.Task[None] | None = None
    news: SearchProgress = field(default_factory=lambda: SearchProgress(0.0, None, 0, None))


def file_name(name: str) -> str:
    """Return a file's name without its folder, in a form that is safe on every file system."""
    bare = re.sub(r'[\x00-\x1f<>:"|?*]', "_", re.split(r"[/\\]", name)[-1])
    return bare.encode(errors="replace")[-150:].decode(errors="ignore").lstrip(".- ").rstrip(". ") or "file"


def _by_name(uploads: Sequence[Upload], kept: Mapping[str, str]) -> dict[str, bytes]:
    """Return the uploads by name. `kept` has the names of the files that stay, by their roles."""
    files: dict[str, bytes] = {}
    for upload in uploads:
        if files.setdefault(upload.name, upload.content) != upload.content or upload.name in kept.values():
            raise Refusal(400, BAD_INPUT, f"two files are called {quoted(upload.name)}: give each a name of its own")
    return files


class Jobs:
    def __init__(self, store: Store, pool: WorkerPool) -> None:
        self.store = store
        self.pool = pool
        self.runs = dict[str, Run]()
        self._turns = asyncio.Semaphore(max(pool.terms.cores // 4, 2))
        self._changing: set[str] = set()

    @contextlib.asynccontextmanager
    async def changing(self, name: str | None, revision: int | None = None) -> AsyncIterator[Job]:
        """Yield a job, or a new one, and save it afterwards. Nothing remains of a change that is refused."""
        self.store.require_room(0)
        job = self.store.new() if name is None else self.store.load(name)
        if job.is_busy or job.id in self._changing:
            raise Refusal(409, BAD_INPUT, "the job is being planned or changed: wait for that, or stop it")
        if revision not in (None, job.revision):
            raise Refusal(409, BAD_INPUT, "the job has changed meanwhile, perhaps in another tab")
        before = replace(job, versions=list(job.versions))
        self._changing.add(job.id)
        try:
            yield job
            self.store.save(job)
            before = job
        finally:
            self._changing.discard(job.id)
            self.store.tidy(before)

    async def post(
        self, name: str | None, uploads: Sequence[Upload], settings: bytes, *, solve: bool, fresh: bool
    ) -> Job:
        """Make a job, or a new version of one. Its search begins with the plan that it has, unless it is `fresh`."""
        for role in (upload.role for upload in uploads if upload.role in OF_ONE_RUN and not solve):
            raise Refusal(
                400, BAD_INPUT, f"{role}: counts only for the search that it is sent with, so leave out solve=false"
            )
        if solve and len(self.runs) >= self.pool.terms.limits.queue:
            raise busy(f"{len(self.runs)} jobs are running or waiting")
        self.store.require_room(sum(len(upload.content) for upload in uploads))
        async with self.changing(name) as job:
            old = job.version if job.versions else Version()
            roles = {upload.role: upload.name for upload in uploads if upload.role}
            kept = {role: file for role, file in old.files.items() if role not in (*OF_ONE_RUN, *roles)}
            version = replace(old, files=kept | roles, earlier=None if fresh else old.plan, proposed=False)
            version.request = job.revision + 1
            version.note = "Planned" if solve else "Changed the input" if job.versions else "Opened"
            version.inputs = self.store.put_inputs(job, _by_name(uploads, kept)) if uploads else old.inputs
            if "stops" in roles:
                version.orders = []
            if fresh:
                version.events = []
                version.settings = {**old.settings, "lock": [], "now": None}
            version = await self.pool.ask("tasks.runs.prepare", self.store.folder(job.id), version, settings, solve)
            job.add(version)
            job.state = "queued" if solve else "ready"
            job.error = None
        if solve:
            self.runs[job.id] = run = Run()
            run.task = asyncio.ensure_future(self._run(job, run))
        return job

    async def _run(self, job: Job, run: Run) -> None:
        asked = replace(job.version)
        version = job.version
        number = job.revision + 1

        def hear(news: SearchProgress) -> None:
            run.news = news
            if news.summary:
                version.proposed = asked.plan is not None
                version.plan = number
                version.summary = news.summary
                version.events = []
                self.store.save(job)

        try:
            async with self._turns:
                job.state = "running"
                self.store.save(job)
                await self.pool.in_background(
                    "tasks.runs.search", self.store.folder(job.id), asked, number, hear=hear, stop=run.stop
                )
            job.state = "done"
        except Refusal as refusal:
            job.state, job.error = "failed", refusal.error
        except OSError as error:
            job.state = "failed"
            job.error = f"it cannot be saved: {error.strerror}"
        except asyncio.CancelledError:
            pass
        if self.pool.is_closing or (run.stop.is_set() and job.state != "failed"):
            job.state = "interrupted" if self.pool.is_closing else "stopped"
            job.error = None
        try:
            self.store.save(job)
            self.store.tidy(job)
        except OSError as error:  # the store goes on showing this record, though the disk has an older one
            job.state = "failed"
            job.error = f"it cannot be saved: {error.strerror}"
            log.error("a job cannot be saved: %s", error.strerror)
        del self.runs[job.id]
        run.ended.set()

    async def stop(self, name: str) -> None:
        """Return once its search, if it has one, has ended and saved its best plan."""
        self.store.require_job(name)
        if run := self.runs.get(name):
            run.stop.set()
            await asyncio.sleep(0)  # a task that is cancelled before it has begun would not tidy up
            if run.task and name in self.runs and self.store.load(name).state == "queued":
                run.task.cancel()
            await run.ended.wait()

    async def delete(self, name: str) -> None:
        await self.stop(name)
        if name in self._changing or name in self.runs:
            raise Refusal(409, BAD_INPUT, "the job is being changed: try again")
        self.store.delete(name)

    async def close(self) -> None:
        tasks = [run.task for run in self.runs.values() if run.task]
        for task in (await asyncio.wait(tasks, timeout=SAVING))[1] if tasks else ():
            task.cancel()
        await asyncio.gather(*tasks)

    async def ask(self, task: str, job: Job, *arguments: Any) -> Any:
        """Have a worker do a task on the job's current version."""
        return await self.pool.ask(task, self.store.folder(job.id), job.version, *arguments)
