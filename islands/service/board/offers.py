"""Days that the board can open without a file being dropped: its sample, and the one named on the command line."""

from __future__ import annotations

import base64
import contextlib
import json
from importlib import resources
from typing import Any, NamedTuple

from islands.config.fields import merge
from islands.service.jobs import Jobs, Upload
from islands.service.storage.store import inputs_of
from islands.service.terms import Refusal


class Offer(NamedTuple):
    uploads: list[Upload]
    settings: dict[str, Any]

    def as_json(self) -> dict[str, Any]:
        files = [upload._asdict() | {"content": base64.b64encode(upload.content).decode()} for upload in self.uploads]
        return {"files": files, "settings": self.settings}

    def job_in(self, jobs: Jobs) -> str | None:
        """Return the newest job with these files and settings, so that a restarted service goes on with it."""
        found = []
        for name in jobs.store.ids():
            with contextlib.suppress(Refusal, OSError):
                job = jobs.store.load(name)
                files = job.version.files
                folder = inputs_of(jobs.store.folder(name), job.version.inputs)
                first = job.versions[0].settings
                if merge(first, self.settings) == first and all(
                    files.get(upload.role) == upload.name and (folder / upload.name).read_bytes() == upload.content
                    for upload in self.uploads
                ):
                    found.append((job.created, name))
        return max(found)[1] if found else None

    async def opened(self, jobs: Jobs) -> str:
        """Return the id of this day's job, which is made if there is none, or raise Refusal."""
        settings = json.dumps(self.settings, default=str).encode()
        return self.job_in(jobs) or (await jobs.post(None, self.uploads, settings, solve=False, fresh=False)).id


def sample() -> Offer:
    folder = resources.files(__package__) / "assets"
    names = {"stops": "sample-day.csv", "fleet": "sample-fleet.csv"}
    uploads = [Upload(role, name, (folder / name).read_bytes()) for role, name in names.items()]
    return Offer(uploads, {"problem": {"speed": 25}})
