"use strict";
const all = (selector) => [...document.querySelectorAll(selector)];
const map = document.querySelector("#map svg");
const wholeMap = map?.getAttribute("viewBox");
const MOST_ZOOM = 4;
const SIDES = [["middle", 0, "-.75em"], ["middle", 0, "1.45em"], ["start", ".7em", ".35em"], ["end", "-.7em", ".35em"]];
let chosen = null;

function choose(route) {
  chosen = route === chosen ? null : route;
  document.body.classList.toggle("choosing", chosen !== null);
  all(".all").forEach((button) => (button.hidden = chosen === null));
  for (const element of all("[data-route]")) {
    element.classList.toggle("chosen", element.dataset.route === chosen);
    element.querySelector("[aria-pressed]")?.setAttribute("aria-pressed", element.dataset.route === chosen);
  }
  all(".scroll .chosen").forEach(reveal);
  if (map) zoomTo(map.querySelector(".chosen"));
}

// Scrolls the element's own box, and leaves the page where it is.
function reveal(element) {
  const box = element.closest(".scroll");
  const inner = element.getBoundingClientRect();
  const outer = box.getBoundingClientRect();
  const heading = 32;
  if (inner.top < outer.top + heading || inner.bottom > outer.bottom) box.scrollTop += inner.top - outer.top - heading;
}

function zoomTo(route) {
  map.setAttribute("viewBox", wholeMap);
  if (route) {
    map.querySelector(":scope > g:last-of-type").after(route); // SVG paints in order
    const whole = map.viewBox.baseVal;
    const [tour, ends] = [".tour", ".ends"].map((part) => route.querySelector(part).getBBox());
    const [left, top] = [Math.min(tour.x, ends.x), Math.min(tour.y, ends.y)];
    const right = Math.max(tour.x + tour.width, ends.x + ends.width);
    const bottom = Math.max(tour.y + tour.height, ends.y + ends.height);
    const width = Math.max(1.3 * (right - left), whole.width / MOST_ZOOM);
    const height = Math.max(1.2 * (bottom - top), whole.height / MOST_ZOOM);
    map.setAttribute("viewBox", [(left + right - width) / 2, (top + bottom - height) / 2, width, height].join(" "));
  }
  rescale();
}

// Keeps the labels at one size, and the scale bar true.
function rescale() {
  const pixelsPerStep = map.getScreenCTM().a;
  map.style.setProperty("--pixel", `${1 / pixelsPerStep}px`);
  const perPixel = map.dataset.step / pixelsPerStep;
  const power = 10 ** Math.floor(Math.log10(120 * perPixel));
  const length = [5, 2, 1].map((factor) => factor * power).find((round) => round <= 120 * perPixel);
  const bar = document.querySelector(".scale");
  bar.textContent = Number(length.toPrecision(1)) + map.dataset.unit;
  bar.style.width = `${length / perPixel}px`;
  bar.hidden = false;
  placeLabels();
}

// Each goes to the first side of its stop where it covers no other, and is hidden if there is none.
function placeLabels() {
  const frame = map.getBoundingClientRect();
  const taken = [];
  const isFree = (box) =>
    box.left >= frame.left && box.right <= frame.right &&
    !taken.some((t) => box.left < t.right && t.left < box.right && box.top + 2 < t.bottom && t.top + 2 < box.bottom);
  for (const label of all("#map .base").concat(all(`#map .stray, #map ${chosen === null ? ".name" : ".chosen .order"}`))) {
    const side = SIDES.find(([anchor, dx, dy]) => {
      label.style.textAnchor = anchor;
      label.setAttribute("dx", dx);
      label.setAttribute("dy", dy);
      return isFree(label.getBoundingClientRect());
    });
    label.style.visibility = side ? "" : "hidden";
    if (side) taken.push(label.getBoundingClientRect());
  }
}

document.addEventListener("click", ({ target }) => {
  const route = target.closest("[data-route]");
  if (route && !route.closest("#stops")) choose(route.dataset.route);
  else if (target.closest(".all, #map svg")) choose(null);
});
document.addEventListener("keydown", ({ key }) => key === "Escape" && choose(null));
addEventListener("beforeprint", () => all("details").forEach((details) => (details.open = true)));
if (map) new ResizeObserver(rescale).observe(map);
