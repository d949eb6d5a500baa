import pytest

from islands_core.native import jit


def never_compiled(number: int) -> int:
    return number


def test_an_entry_that_a_build_lacks_is_named_instead_of_being_called():
    with pytest.raises(RuntimeError, match="never_compiled is not in this build"):
        jit.bind(never_compiled, jit.link())
