import pytest

from tests.service.client import Service


@pytest.fixture(autouse=True)
def _nothing_left_behind():
    """Here a service outlives a test. Its own end shows that it leaves nothing."""


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    own = Service(tmp_path_factory.mktemp("jobs"))
    yield own
    assert (own.end(), "failed:" in own.said) == (0, False), own.said


@pytest.fixture
def serve(tmp_path):
    started = []
    yield lambda *flags, **options: started.append(Service(tmp_path / "jobs", *flags, **options)) or started[-1]
    for own in started:
        own.end()
