"""Real Chromium, which can reach nothing but loopback."""

import contextlib
import os
import shutil

import pytest

NAMES = "chromium", "chromium-browser", "google-chrome", "chrome"
BROWSER = next(filter(None, map(shutil.which, NAMES)), None)
NO_NETWORK = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--disable-quic"]
LAPTOP, TABLET, PHONE, SIDEWAYS = (1280, 800), (820, 1180), (360, 740), (844, 390)


@contextlib.contextmanager
def chromium():
    if BROWSER is None and not os.getenv("REQUIRE_BROWSER"):
        pytest.skip("Chromium is not on the PATH")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=30_000)
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=BROWSER, args=NO_NETWORK) as browser,
    ):
        yield browser


def screen(size):
    return {"viewport": dict(zip(("width", "height"), size, strict=True)), "has_touch": size != LAPTOP}


def stops_shown(page):
    return page.locator("#stops .name:visible").all_inner_texts()


def labels(page):
    return page.locator("#map .labels span:visible").all_inner_texts()


def is_on_screen(locator):
    """Whether its middle can be seen, without scrolling anything."""
    return locator.evaluate("""own => {
        const box = own.getBoundingClientRect();
        return own.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2));
    }""")


def dots(page, selector=".dots"):
    """Where the map draws them on the screen."""
    return page.eval_on_selector_all(
        f"#map svg {selector}",
        """paths => paths.flatMap(path => [...path.getAttribute("d").matchAll(/M(-?\\d+),(-?\\d+)/g)].map(own => {
            const point = new DOMPoint(own[1], own[2]).matrixTransform(path.getScreenCTM());
            return [point.x, point.y];
        }))""",
    )


def touch(page, *paths):
    """Moves a finger along each list of points."""
    session = page.context.new_cdp_session(page)
    for step, points in enumerate(zip(*paths, strict=True)):
        fingers = [{"x": x, "y": y, "id": finger} for finger, (x, y) in enumerate(points)]
        session.send(
            "Input.dispatchTouchEvent", {"type": "touchMove" if step else "touchStart", "touchPoints": fingers}
        )
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
