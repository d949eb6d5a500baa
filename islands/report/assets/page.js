// Which route is chosen and which stop is picked, in all views at once.
const one = (selector) => document.querySelector(selector);
const all = (selector) => [...document.querySelectorAll(selector)];
const PHONE = matchMedia("(max-width: 40rem), (max-height: 30rem)");
const ALONE = document.body.classList.contains("alone");
const plan = { key: null, places: [], byRow: new Map(), routes: new Map(), chosen: null, picked: null };
let map = null;

// Reads the plan from the page, at first and whenever the board has renewed it.
function takeIn() {
  const [source, frame, isFirst] = [one("#places i").dataset, one("#map .frame"), plan.key === null];
  document.body.classList.add("live");
  if (source.key !== plan.key) {
    plan.places = JSON.parse(source.places).map(([row, id, details, x, y]) => ({ row, id, details, x, y, isDepot: row < source.depots }));
    plan.byRow = new Map(plan.places.map((place) => [place.row, place]));
    [plan.key, plan.picked] = [source.key, plan.places.find((place) => place.id === plan.picked?.id) ?? null];
  }
  plan.places.forEach((place) => (place.route = null));
  plan.routes.clear();
  for (const { dataset } of all("#routes [data-rows]")) {
    const visits = (dataset.rows.match(/\d+/g) ?? []).map((row) => plan.byRow.get(Number(row)));
    plan.routes.set(dataset.route, { name: dataset.name, visits });
    visits.filter((place) => !place.isDepot).forEach((place, at) => Object.assign(place, { route: dataset.route, number: at + 1 }));
  }
  if (frame !== map?.frame) map = frame && new RouteMap(frame, { places: () => plan.places, labels, tap });
  map?.takeIn();
  if (isFirst) follow();
  else show(plan.routes.has(plan.chosen) ? plan.chosen : null, plan.picked, { isStill: true });
}

// The most wanted come first.
function labels(seen, areFew) {
  const faulty = new Set(all("#violations [data-stop]").map(({ dataset }) => Number(dataset.stop)));
  const isChosen = (place) => place.route !== null && place.route === plan.chosen;
  const isStray = (place) => faulty.has(place.row) || (place.route === null && !place.isDepot && plan.routes.size > 0);
  const tests = [(place) => place === plan.picked, (place) => place.isDepot, isChosen, isStray, () => areFew && plan.chosen === null];
  const isCrowded = seen.filter(isChosen).length > 30;
  return [...new Set(tests.flatMap((test) => seen.filter(test)))].map((place) => {
    const isPicked = place === plan.picked;
    const name = place.id.length > 24 ? `${place.id.slice(0, 22)}\u2026` : place.id;
    const numbered = [`${place.number}. ${name}`, `${place.number}`].slice(isPicked ? 0 : Number(isCrowded), isPicked ? 1 : 2);
    return { place, texts: isChosen(place) ? numbered : [name], isPicked, isStrong: isPicked || place.isDepot };
  });
}

// A driver's finger on the map never leaves the route.
function tap(event) {
  if (document.body.matches(".pointing")) return;
  const isHeld = ALONE || (plan.chosen !== null && event.pointerType === "touch" && PHONE.matches);
  const found = map.near(event, undefined, (place) => !place.isDepot && (!isHeld || place.route === plan.chosen));
  const place = found[(found.indexOf(plan.picked) + 1) % found.length];
  if (place) go(place.route ?? plan.chosen, place, { keepsMap: true });
  else go(isHeld ? plan.chosen : map.routeNear(event) ?? plan.chosen, null, { keepsMap: true });
}

function mark(name, selector) {
  const wanted = new Set(all(selector));
  all(`#desk .${name}`).forEach((element) => wanted.has(element) || element.classList.remove(name));
  wanted.forEach((element) => element.classList.add(name));
}

function show(route, place, { keepsMap = false, isStill = false } = {}) {
  const isOther = route !== plan.chosen;
  [plan.chosen, plan.picked] = [route, place];
  document.body.classList.toggle("choosing", route !== null);
  mark("chosen", `#desk [data-route="${route}"]:not(a)`);
  mark("picked", `#desk [data-stop="${place?.row}"]:not(a)`);
  all("#routes [aria-current]").forEach((link) => link.removeAttribute("aria-current"));
  one("#routes .chosen a")?.setAttribute("aria-current", true);
  if (isOther) one("#stops .scroll").scrollTop = 0;
  if (isOther && route === null) one("#timeline .scroll").scrollTop = 0;
  if (isOther) all("#routes .chosen, #timeline .chosen").forEach(reveal);
  if (!isStill) revealPicked(keepsMap);
  const trace = one("#map .chosen");
  if (trace?.nextElementSibling) trace.parentNode.append(trace); // SVG paints in order
  if (map && isOther && !keepsMap && !isStill) trace ? map.fit(map.pointsOf(trace)) : map.fitAll();
  if (map && place && !isStill) map.reveal(place);
  map?.draw();
  document.dispatchEvent(new Event("shown"));
}

function revealPicked(keepsMap) {
  all("#desk .picked").forEach(reveal);
  if (keepsMap && PHONE.matches) return;
  const picked = one("#stops .picked") ?? one("#unserved .picked");
  if (picked) picked.scrollIntoView({ block: "nearest" });
  else if (plan.chosen !== null) (PHONE.matches ? document.body : one("#stops")).scrollIntoView({ block: PHONE.matches ? "start" : "nearest" });
}

// Scrolls the element's own box, and leaves the page where it is.
function reveal(element) {
  const box = element.closest(".scroll");
  const [inner, outer] = [element.getBoundingClientRect(), box.getBoundingClientRect()];
  const heading = box.querySelector("th, .axis")?.offsetHeight ?? 0;
  if (inner.top < outer.top + heading || inner.bottom > outer.bottom) {
    box.scrollTop += inner.top - outer.top - heading - Math.max(outer.height - heading - inner.height, 0) / 2;
  }
}

// The address says what is shown, so that links and going back work.
function follow() {
  const [, kind, number] = /^#(route|stop)-(.*)$/.exec(location.hash) ?? [];
  const place = kind === "stop" && /^\d+$/.test(number) ? plan.byRow.get(Number(number)) ?? null : null;
  const route = kind === "route" && plan.routes.has(number) ? number : place?.route ?? null;
  const textContent = `This plan has no ${kind === "route" ? `route ${number}` : "such stop"}.`;
  Object.assign(one("#absent"), { textContent, hidden: !kind || route !== null || place !== null });
  show(ALONE ? [...plan.routes.keys()][0] : route, place);
}

function go(route, place = null, manner = {}) {
  const hash = place && place.route === route ? `#stop-${place.row}` : route === null ? "#" : `#route-${route}`;
  history[route === plan.chosen ? "replaceState" : "pushState"](null, "", hash);
  one("#absent").hidden = true;
  show(route, place, manner);
}

function pick(place) {
  go(place.route ?? plan.chosen, place);
}

function saveAs(name, blob) {
  const link = make("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// A page of its own, with nothing of any other route.
function save(article) {
  const page = document.implementation.createHTMLDocument();
  page.head.replaceChildren(...all("head > *").map((element) => element.cloneNode(true)));
  page.title = article.querySelector("h3 span").textContent;
  page.documentElement.lang = "en";
  page.body.className = "choosing alone";
  page.body.innerHTML = '<div id="desk"><section id="stops"><div class="scroll"></div></section></div>';
  page.querySelector(".scroll").appendChild(article.cloneNode(true)).classList.add("chosen");
  page.querySelectorAll(".from").forEach((note) => note.remove());
  saveAs(`${article.id}.html`, new Blob([`<!doctype html>\n${page.documentElement.outerHTML}`], { type: "text/html" }));
}

document.addEventListener("click", (event) => {
  const { target } = event;
  const [route, stop, link] = ["[data-route]", "[data-stop]", "a:not([href^='#'])"].map((own) => target.closest(own));
  // Android lets its user choose the app.
  if (link?.matches(".go[href^=http]") && /Android/.test(navigator.userAgent)) link.href = link.href.replace(/.*=(.*)/, "geo:$1?q=$1");
  if (link || event.defaultPrevented || !target.closest("#desk")) return;
  if (target.closest(".back, .all")) go(null);
  else if (target.closest(".save")) save(route);
  else if (stop && plan.byRow.has(Number(stop.dataset.stop))) pick(plan.byRow.get(Number(stop.dataset.stop)));
  else if (route && !route.closest("#stops")) go(route.dataset.route);
  else return;
  event.preventDefault();
});
document.addEventListener("keydown", ({ key, target }) => {
  if (key !== "Escape" || plan.key === null || ALONE || one("dialog[open]") || target.closest("input")) return;
  go(plan.picked ? plan.chosen : null, null, { isStill: plan.picked !== null });
});
addEventListener("hashchange", () => plan.key === null || follow());
