"""Machine code gets run, so it matters who could have written it, and what it was built with."""

import os
import sys

import pytest

from islands.system import code_cache
from islands.system.compiling import compiler_environment
from tests.helpers import posix_only, run

pytestmark = posix_only


@pytest.fixture
def chosen(tmp_path, monkeypatch):
    monkeypatch.setenv("ISLANDS_CACHE_DIR", str(tmp_path / "chosen"))
    monkeypatch.setattr(code_cache, "_usual_folders", lambda: [tmp_path / "private"])
    before = os.umask(0)
    try:
        assert code_cache.store("search-1.bin", b"code")
    finally:
        os.umask(before)
    assert code_cache.cached("search-1.bin") == (tmp_path / "chosen/search-1.bin", b"code")
    return tmp_path / "chosen"


@pytest.mark.parametrize("name", ["", "search-1.bin"])
@pytest.mark.parametrize("exposure", [0o777, 0o775, 0o1777, "owner"])
def test_code_that_another_user_could_have_written_is_not_loaded(chosen, name, exposure):
    if exposure != "owner":
        (chosen / name).chmod(exposure)
    elif os.geteuid() == 0:
        os.chown(chosen / name, 4321, -1)
    else:
        pytest.skip("only root can give a file away")
    warnings = []
    assert code_cache.cached("search-1.bin", warnings.append) is None
    assert f"others can write to {chosen / name}," in warnings[0]
    assert code_cache.store("search-1.bin", b"fresh")
    assert code_cache.cached("search-1.bin") == (
        (chosen if name else chosen.parent / "private") / "search-1.bin",
        b"fresh",
    )


def test_a_build_does_not_load_under_another_name(chosen):
    (chosen / "search-1.bin").rename(chosen / "search-2.bin")
    assert code_cache.cached("search-2.bin") is None


def test_the_compiler_ignores_the_users_settings_for_numba(monkeypatch):
    for name in ("NUMBA_DEBUGINFO", "NUMBA_DISABLE_JIT", "NUMBA_OPT"):
        monkeypatch.setenv(name, "1")
    script = "from numba import config as c; print(c.DEBUGINFO_DEFAULT, c.DISABLE_JIT, int(c.OPT))"
    assert run("-c", script, program=sys.executable, env=compiler_environment()).stdout == "0 0 0\n"
