import signal

import psutil
import pytest

from islands.system.machine_code import machine_code
from islands_core.native import jit
from tests.helpers import is_gone, segments, wait_for


@pytest.fixture(scope="session", autouse=True)
def _compiled():
    for rich in (False, True):
        jit.load(machine_code(print, rich=rich)[0], rich)


@pytest.fixture(scope="session", autouse=True)
def _interruptible():
    """A shell starts a background job with Ctrl-C ignored, and `solve` would rightly leave it so."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def _nothing_left_behind():
    """Every test is also a test that no process and no shared segment outlives a run."""
    before = segments()
    yield
    left = [child for child in psutil.Process().children(recursive=True) if not is_gone(child)]
    for child in left:
        child.kill()
    assert not left
    wait_for(lambda: segments() <= before, 2)  # another run's segment has a name for an instant


@pytest.fixture
def write(tmp_path):
    def write(content, name="input.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
