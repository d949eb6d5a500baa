"use strict";
const all = (selector) => [...document.querySelectorAll(selector)];
const map = document.querySelector("#map svg");
const wholeMap = map?.getAttribute("viewBox");
const MOST_ZOOM = 4;
const SIDES = [["middle", 0, "-.75em"], ["middle", 0, "1.45em"], ["start", ".7em", ".35em"], ["end", "-.7em", ".35em"]];
const PHONE = matchMedia("(max-width: 40rem)");
const ALONE = document.body.classList.contains("alone");
let chosen = null;

function choose(route) {
  chosen = route;
  document.body.classList.toggle("choosing", chosen !== null);
  all(".all").forEach((button) => (button.hidden = chosen === null));
  for (const element of all("[data-route]")) {
    element.classList.toggle("chosen", element.dataset.route === chosen);
    element.querySelector(":scope > td > a")?.setAttribute("aria-current", element.dataset.route === chosen);
  }
  all(".scroll .chosen").forEach(reveal);
  if (map) zoomTo(map.querySelector(".chosen"));
}

// The address says which route is chosen, so that going back works.
function follow() {
  choose(all("#stops article").find(({ id }) => ALONE || `#${id}` === location.hash)?.dataset.route ?? null);
}

function go(route) {
  const [left, top] = [scrollX, scrollY];
  if (route !== chosen) location.hash = route === null ? "" : `route-${route}`;
  follow();
  scrollTo(left, PHONE.matches ? 0 : top);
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
  if (!map.clientWidth) return;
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

// A page of its own, with nothing of any other route.
function save(article) {
  const page = document.implementation.createHTMLDocument();
  page.head.replaceChildren(...all("head > *").map((element) => element.cloneNode(true)));
  page.title = article.querySelector("h3 span").textContent;
  page.documentElement.lang = "en";
  page.body.className = "choosing alone";
  page.body.innerHTML = '<main><section id="stops"><div class="scroll"></div></section></main>';
  page.querySelector(".scroll").appendChild(article.cloneNode(true)).classList.add("chosen");
  const file = new Blob([`<!doctype html>\n${page.documentElement.outerHTML}`], { type: "text/html" });
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: `${article.id}.html` }).click();
}

document.addEventListener("click", (event) => {
  const route = event.target.closest("[data-route]");
  if (event.target.closest(".back, .all")) go(null);
  else if (event.target.closest(".save")) save(route);
  else if (route && !route.closest("#stops")) go(route.dataset.route === chosen ? null : route.dataset.route);
  else if (event.target.closest("#map svg")) go(null);
  else return;
  event.preventDefault();
});
document.addEventListener("keydown", ({ key }) => key === "Escape" && go(null));
addEventListener("hashchange", follow);
follow();
if (map) new ResizeObserver(rescale).observe(map);
