import hashlib
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from islands.system.compiling import compiler_environment
from islands.system.machine_code import file_name
from islands_core.native import jit
from tests.core import probes
from tests.helpers import ROOT


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """So that only one of pytest-xdist's workers compiles the probes."""
    for item in items:
        if "probe" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("probes"))


@pytest.fixture(scope="session")
def probe(request):
    """The probes, compiled with bounds checks: an overrun aborts the tests."""
    version = hashlib.sha256(file_name().encode() + Path(probes.__file__).read_bytes()).hexdigest()[:16]
    path = request.config.cache.mkdir("probes") / version
    if not path.exists():
        checked = compiler_environment() | {"NUMBA_BOUNDSCHECK": "1"}
        subprocess.run([sys.executable, "-m", probes.__name__, path], env=checked, cwd=ROOT, check=True)
    engine = jit.link(path.read_bytes())
    return SimpleNamespace(engine=engine, **{f.__name__: jit.bind(f, engine) for f in probes.PROBES})
