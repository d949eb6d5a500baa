import os
import shutil

import pytest

import islands

HOSTILE = ["depot", "<script>document.title='run'</script>", "[red]loud[/red]", "$x$", "$\\nonsense{", 'a"b&c', "東京"]
NAMES = "chromium", "chromium-browser", "google-chrome", "chrome"
BROWSER = next(filter(None, map(shutil.which, NAMES)), None)
NO_NETWORK = ["--host-resolver-rules=MAP * ~NOTFOUND", "--disable-quic"]


@pytest.fixture
def show(tmp_path):
    """Opens a result's page, and afterwards asserts that it neither failed nor asked for anything."""
    if BROWSER is None and not os.getenv("REQUIRE_BROWSER"):
        pytest.skip("Chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    path, trouble = tmp_path / "plan.html", []
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=BROWSER, args=NO_NETWORK) as browser,
    ):

        def show(result, width=1280, link="", scripts=True):
            if result is not None:
                result.write(path)
            page = browser.new_page(viewport={"width": width, "height": 900}, java_script_enabled=scripts)
            page.on("pageerror", trouble.append)
            page.on("console", trouble.append)
            page.on(
                "request", lambda request: request.url.partition("#")[0] == path.as_uri() or trouble.append(request.url)
            )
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
