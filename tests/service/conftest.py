import pytest

from tests.service.client import Service


@pytest.fixture(autouse=True)
def _nothing_left_behind():
    """Here a service outlives a test. Its own end shows that it leaves nothing."""


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    item = Service(tmp_path_factory.mktemp("jobs"))
    yield item
    assert (item.end(), "failed:" in item.said) == (0, False), item.said


@pytest.fixture
def serve(tmp_path):
    started = []
    yield lambda *flags, **options: started.append(Service(tmp_path / "jobs", *flags, **options)) or started[-1]
    for item in started:
        item.end()
