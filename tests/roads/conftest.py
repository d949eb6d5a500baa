"""A real OSRM server on an invented town: a grid of streets, with a river that only one bridge crosses."""

import contextlib
import functools
import http.server
import os
import socket
import subprocess
import threading
import urllib.error
import urllib.request

import pytest

from tests.helpers import ROOT, wait_for
from tests.roads.town import street_map

OSRM = ROOT / ".venv" / "osrm" / "osrm"


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    if not (OSRM.is_dir() or os.getenv("REQUIRE_OSRM")):
        pytest.skip("OSRM is not installed: run 'make osrm'")

    @functools.cache
    def built_for(profile):
        path = tmp_path_factory.mktemp("town") / "town.osm"
        path.write_text(street_map())
        extract = [OSRM / "bin/osrm-extract", "-p", OSRM / f"share/profiles/{profile}.lua", path]
        for command in (extract, [OSRM / "bin/osrm-contract", path.with_suffix(".osrm")]):
            subprocess.run(command, check=True, capture_output=True)
        return path.with_suffix(".osrm")

    return built_for


@pytest.fixture
def free_port():
    def free_port():
        with socket.create_server(("127.0.0.1", 0)) as probe:
            return probe.getsockname()[1]

    return free_port


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def osrm(town, free_port):
    """Starts a server with these flags, and returns its address."""
    with contextlib.ExitStack() as servers:

        def osrm(*flags, profile="car"):
            port = free_port()
            command = [OSRM / "bin/osrm-routed", "-i", "127.0.0.1", "-p", port, "-t", 1, *flags, town(profile)]
            server = servers.enter_context(subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL))
            servers.callback(server.kill)
            wait_for(lambda: _listens(port))
            return f"http://127.0.0.1:{port}"

        yield osrm


@pytest.fixture
def relay(osrm):
    """Stands before a real `target` and lists what is `asked`. Its `trouble` may give a status to answer with."""
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    class Relay(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.path = self.path.removeprefix("http://roads.invalid")  # as a proxy is asked
            server.asked.append(self.path)
            server.logins.append(self.headers["Proxy-Authorization"])
            status, body = server.trouble(self.path), b"<html>Trouble</html>"
            if not status:
                try:
                    status, body = 200, direct.open(server.target + self.path).read()
                except urllib.error.HTTPError as refusal:
                    status, body = refusal.code, refusal.read()
            with contextlib.suppress(OSError):
                self.send_response(status)
                self.send_header("Location", server.target + self.path)
                self.send_header("Content-Length", str(len(body)))
                self.end_headers()
                self.wfile.write(body)

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Relay) as server:
        server.asked, server.trouble, server.url = [], lambda _: None, f"http://127.0.0.1:{server.server_port}"
        server.target, server.logins = osrm(), []
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()
