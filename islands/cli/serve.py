"""`islands serve`."""

from __future__ import annotations

import asyncio
import dataclasses
import ipaddress
import os
import re
import socket
from argparse import Namespace
from functools import reduce
from pathlib import Path
from typing import Any

import platformdirs

from islands.cli.arguments import flag_of
from islands.cli.inputs import flag_layers, settings_of
from islands.config.fields import merge
from islands.config.schema import Settings
from islands.errors import InputError, printable, quoted
from islands.formats.matrices.sources import RoadSources
from islands.formats.text import read_bytes
from islands.report.html.tiles import tiles_of
from islands.report.terminal.lines import tell
from islands.roads.server import RoadServer
from islands.service.board.offers import Offer
from islands.service.jobs import Jobs, Upload, file_name
from islands.service.storage.store import Store
from islands.service.tasks.day import OF_THE_SERVICE, TABLES
from islands.service.terms import Limits, Refusal, ServiceSettings
from islands.system.machine import usable_cores
from islands.system.machine_code import machine_code


def _limits(assignments: list[str]) -> Limits:
    names = [field.name for field in dataclasses.fields(Limits)]
    given = {}
    for assignment in assignments:
        name, _, value = assignment.replace("-", "_").partition("=")
        if name not in names or not re.fullmatch("[1-9][0-9]{0,8}", value):
            raise InputError(f"--limit {quoted(assignment)}: write NAME=NUMBER, with one of {', '.join(names)}")
        given[name] = int(value)
    return Limits(**given)


def _origins(given: list[str]) -> list[str]:
    origins = [origin.lower().rstrip("/") for origin in given]
    for origin in (origin for origin in origins if not re.fullmatch(r"https?://[^/*\s]+", origin)):
        raise InputError(f"--allow-origin {quoted(origin)}: name one site, as in https://planning.example")
    return origins


def _listener(host: str, port: int, token: str) -> socket.socket:
    try:
        family, *_, address = min(
            socket.getaddrinfo(host or None, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
        )
        if not token and not ipaddress.ip_address(address[0]).is_loopback:
            raise InputError(f"--host {printable(host)}: others could reach it, so set a secret in ISLANDS_TOKEN")
        listener = socket.create_server(address, family=family, backlog=1024)
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer's body waits 40 ms
        return listener
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"cannot listen on {printable(host)}, port {port}: {getattr(error, 'strerror', error)}"
        ) from None


def _offer(arguments: Namespace, settings: Settings) -> Offer | None:
    """Return the day that the arguments name, as if its files had been dropped on the board."""
    given: dict[str, Any] = reduce(merge, [*flag_layers(arguments), {"preset": arguments.preset}], {})
    problem = {key: value for key, value in given.pop("problem", {}).items() if key != "roads" and value is not None}
    search = {
        key: value for key, value in given.items() if key not in (*OF_THE_SERVICE, "tiles_credit") and value is not None
    }
    if settings.instance is None:
        for key in (*problem, *search):
            raise InputError(f"{flag_of(key)}: is for a day, so name one, as in 'islands serve day.xlsx'")
        return None
    for key in (key for key in ("initial", "progress") if given.get(key)):
        raise InputError(f"{key}: the board starts without a plan. Send one as a part of a job")
    paths = {"stops": settings.instance} | {
        key: problem.pop(key) for key in TABLES if isinstance(problem.get(key), str)
    }
    uploads = [Upload(role, file_name(path), read_bytes(path)) for role, path in paths.items()]
    return Offer(uploads, search | {"problem": problem})


def serve(arguments: Namespace) -> int:
    try:
        from islands.service import app
    except ModuleNotFoundError as error:
        raise InputError(f"the service needs {error.name}: pip install 'hgs-islands[serve]'") from None
    if not 0 <= arguments.port < 2**16:
        raise InputError(f"--port: must be from 0 to 65535, not {arguments.port}")
    settings = settings_of(arguments)
    token = os.environ.pop("ISLANDS_TOKEN", "").strip()
    roads = RoadSources(settings.problem).servers
    origins = _origins(arguments.allow_origin)
    for url in roads.values():
        RoadServer(url)  # to refuse a bad address now
    terms = ServiceSettings(_limits(arguments.limit), roads, usable_cores(), (settings.tiles, settings.tiles_credit))
    tiles_of(*terms.tiles)
    offer = _offer(arguments, settings)
    with _listener(arguments.host, arguments.port, token) as listener:
        folder = Path(arguments.jobs or platformdirs.user_data_path("hgs-islands") / "jobs")
        try:
            store = Store(folder, terms.limits)
        except OSError as error:
            raise InputError(f"--jobs {printable(folder)}: {error.strerror}") from None
        except InputError as error:
            raise error.at(f"--jobs {printable(folder)}") from None
        arguments.stop.hold()
        for rich in (True, False):
            machine_code(tell, arguments.stop.poll, rich=rich)
        host, port = listener.getsockname()[:2]

        async def begin(jobs: Jobs) -> None:
            arguments.stop.poll()
            try:
                page = f"?day={await offer.opened(jobs)}" if offer else ""
            except Refusal as refusal:
                page = ""
                tell(f"The board will ask about this: {refusal.error}")
            address = f"http://{f'[{host}]' if ':' in host else host}:{port}/{page}"
            tell(f"Serving on {address} with jobs in {printable(folder)}")

        asyncio.run(app.serve(listener, store, terms, token, origins, offer, begin))
    arguments.stop.signal = 0  # which is how a service is meant to end
    return 0
