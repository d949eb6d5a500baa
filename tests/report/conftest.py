import pytest

import islands
from tests.browser import LAPTOP, chromium, screen

HOSTILE = ["depot", "<script>document.title='run'</script>", "[red]loud[/red]", "$x$", "$\\nonsense{", 'a"b&c', "東京"]


@pytest.fixture
def browser():
    with chromium() as item:
        yield item


@pytest.fixture
def show(browser, tmp_path):
    """Opens a result's page, and afterwards asserts that it neither failed nor asked for anything."""
    path, trouble = tmp_path / "plan.html", []

    def show(result, size=LAPTOP, link="", scripts=True, may_ask="data:", **options):
        if result is not None:
            result.write(path)
        page = browser.new_page(**screen(size), java_script_enabled=scripts, **options)
        page.on("pageerror", trouble.append)
        page.on("console", trouble.append)
        page.on("request", lambda request: request.url.startswith((path.as_uri(), may_ask)) or trouble.append(request))
        page.goto(path.as_uri() + link)
        return page

    yield show
    assert trouble == []


@pytest.fixture
def hostile():
    """Two routes. The first is too heavy and late at '$x$', and the last stop is left out."""
    problem = islands.Problem(
        coordinates=[(0, 0), (30, 40), (60, 80), (90, 80), (-30, 0), (-30, -40), (10, -10)],
        demands=[0, 4, 4, 4, 1, 1, 1],
        capacity=10,
        time_windows=[(480, 1080), (600, 660), None, (480, 500), (540, 600), (720, 780), None],
        service_times=10,
        ids=HOSTILE,
        clock_times=True,
        name="</title><b>$day$ [bold]",
    )
    return islands.check(problem, [[1, 2, 3], [], [4, 5]])
