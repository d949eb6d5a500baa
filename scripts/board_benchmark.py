"""Times the board in Chromium: moves of a stop, and the frames of the map while it is dragged and zoomed.

python scripts/working_days.py days --stops 1000
python scripts/board_benchmark.py days/bakery.yaml
"""

from __future__ import annotations

import argparse
import shutil
from itertools import pairwise
from random import Random
from statistics import median, quantiles

from playwright.sync_api import Page, sync_playwright
from service_benchmark import service

# From letting go of a stop until the frame that shows the new plan has been drawn.
TIME_MOVES = """() => {
    window.moves = [];
    let dropped = 0;
    addEventListener("pointerup", () => (dropped = performance.now()), { capture: true });
    new MutationObserver(() => requestAnimationFrame(() => setTimeout(() => moves.push(performance.now() - dropped))))
        .observe(document.querySelector(".figures"), { childList: true });
}"""
TIME_FRAMES = """() => {
    window.frames_ = [];
    const note = (time) => frames_.push(time) && requestAnimationFrame(note);
    requestAnimationFrame(note);
}"""


def time_moves(page: Page, count: int) -> list[float]:
    """Each to wherever it fits best in a route that is listed beside its own."""
    rng, times = Random(1), []
    page.evaluate(TIME_MOVES)
    for _ in range(count):
        route = page.locator("#routes [data-route]").nth(
            rng.randrange(page.locator("#routes [data-route]").count() - 1)
        )
        route.click()
        page.wait_for_selector(f"#route-{route.get_attribute('data-route')}")
        page.wait_for_timeout(200)
        page.evaluate("moves.length = 0")
        page.locator("#stops [data-stop]").first.drag_to(page.locator("#routes .chosen + tr"))
        while not (found := page.evaluate("moves")):
            page.wait_for_timeout(250)
        times.append(found[0])
        page.keyboard.press("Control+z")
        page.wait_for_selector("#said:has-text('Undone')")
    return times


def time_frames(page: Page) -> list[float]:
    """The gaps between them, over drags and turns of the wheel with rests in between."""
    page.keyboard.press("Escape")
    page.locator("#map .frame").hover()
    box = page.locator("#map").bounding_box()
    assert box is not None
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.evaluate(TIME_FRAMES)
    for turn in (-40, -40, 40, 40):
        page.mouse.down()
        page.mouse.move(x + 4 * turn, y + turn, steps=40)
        page.mouse.move(x, y, steps=40)
        page.mouse.up()
        for _ in range(10):
            page.mouse.wheel(0, turn)
        page.wait_for_timeout(300)
    times = page.evaluate("frames_")
    return [later - earlier for earlier, later in pairwise(times)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("config", help="a YAML file that names the day")
    parser.add_argument("--seconds", default="3", help="for its search")
    parser.add_argument("--moves", type=int, default=20)
    options = parser.parse_args()
    with service("--config", options.config, "--time-limit", options.seconds) as (url, _), sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_viewport_size({"width": 1280, "height": 800})
        page.set_default_timeout(600_000)
        page.goto(url)
        page.get_by_role("button", name="Plan", exact=True).click()
        page.get_by_role("button", name="Plan again").wait_for()
        frames, moves = time_frames(page), time_moves(page, options.moves)
    print(f"A move: median {median(moves):.0f} ms, slowest {max(moves):.0f} ms")
    usual = quantiles(frames, n=20)[-1]
    print(f"A frame: median {median(frames):.0f} ms, 95% within {usual:.0f} ms, slowest {max(frames):.0f} ms")


if __name__ == "__main__":
    main()
