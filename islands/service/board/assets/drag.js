// Dragging a stop, with a mouse or a finger, within and among the lists and the map.
const SLACK = 5; // pixels before a press becomes a drag
const EDGE = 28; // pixels from a list's end at which it scrolls
let drag = null;

// In a crowd, most presses on the map are meant to move the map.
function heldAt(event) {
  const { target, pointerType } = event;
  if (target.closest(".frame") && !target.closest("button")) {
    const isEasy = (place) => pointerType !== "touch" && (map.inView <= 3 * MOST_NAMED || [null, plan.chosen].includes(place.route));
    const found = map.near(event, pointerType === "touch" ? 18 : 6, (place) => !place.isDepot && (place === plan.picked || isEasy(place)));
    return found.includes(plan.picked) ? plan.picked : found[0];
  }
  const row = target.closest("#stops [data-stop]:not(.past), #unserved [data-stop]");
  const isGrip = pointerType !== "touch" || target.closest(".number, #unserved .name");
  return row && isGrip && !target.closest("a:not(.name)") ? plan.byRow.get(Number(row.dataset.stop)) : null;
}

function targetOnMap(event) {
  const [stop] = map.near(event, 12, (place) => place.route !== null && place !== drag.place);
  const route = stop?.route ?? map.routeNear(event, 12);
  if (route === null) return null;
  const at = visitsOf(route).indexOf(stop);
  const text = `${called(route)}${stop ? `, beside ${stop.id}` : ""}`;
  return { route, places: stop ? [at, at + 1] : [], text, element: one(`#map [data-route="${route}"]`) };
}

function targetInRoute(event, row) {
  const box = row.getBoundingClientRect();
  const isAfter = row.matches(".start") || (!row.matches(".end") && event.clientY > box.top + box.height / 2);
  const text = `${row.matches(".start") ? "first" : row.matches(".end") ? "last" : `${isAfter ? "after" : "before"} ${row.querySelector("bdi").textContent}`}`;
  return { route: plan.chosen, places: [row.dataset.position - !isAfter], text, element: row, mark: isAfter ? "target-after" : "target-before" };
}

function targetAt(event) {
  const under = document.elementFromPoint(event.clientX, event.clientY);
  const [visit, element] = [under?.closest("#stops tbody"), under?.closest("#routes tr, #timeline [data-route], #unserved")];
  const row = visit && (visit.dataset.position ? visit : all("#stops [data-position]").find((own) => visit.compareDocumentPosition(own) & Node.DOCUMENT_POSITION_FOLLOWING));
  const route = element?.dataset.route ?? element?.dataset.idle;
  if (row) return targetInRoute(event, row);
  if (route) return { route, element, text: element.dataset.idle ? "an idle vehicle" : called(route) };
  if (element?.id === "unserved") return drag.place.route === null ? null : { route: null, element, text: "unserved" };
  return under?.closest(".frame") ? targetOnMap(event) : null;
}

function aim() {
  const { event, place, ghost, target: old } = drag;
  const target = (drag.target = targetAt(event));
  if (old?.element !== target?.element || old?.mark !== target?.mark) {
    old?.element.classList.remove(old.mark ?? "target");
    target?.element.classList.add(target.mark ?? "target");
  }
  ghost.textContent = place.id + (target ? ` \u2192 ${target.text}` : "");
  ghost.style.transform = `translate(${Math.min(event.clientX + 14, innerWidth - ghost.offsetWidth)}px, ${event.clientY - 38}px)`;
}

// The list under the pointer, or else the page.
function scrollNearEdge() {
  if (!drag) return;
  const { clientX, clientY } = drag.event;
  const box = document.elementFromPoint(clientX, clientY)?.closest(".scroll");
  const scrolls = box && box.scrollHeight > box.clientHeight;
  const { top, bottom } = scrolls ? box.getBoundingClientRect() : { top: 0, bottom: one("#actions").getBoundingClientRect().top };
  const speed = (Math.max(clientY - bottom + EDGE, 0) - Math.max(top + EDGE - clientY, 0)) / 3;
  drag.atEdge = speed ? (drag.atEdge ?? performance.now()) : null;
  if (speed && performance.now() - drag.atEdge > 300) (scrolls ? box : window).scrollBy(0, speed), aim();
  requestAnimationFrame(scrollNearEdge);
}

function endDrag() {
  drag?.ghost?.remove();
  drag?.target?.element.classList.remove(drag.target.mark ?? "target");
  document.body.classList.remove("dragging");
  drag = null;
}

addEventListener("pointerdown", (event) => {
  const isPointing = document.body.matches(".pointing");
  const place = event.isPrimary && !event.button && isEditable() && !isPointing && heldAt(event);
  endDrag();
  if (place) drag = { place, first: event, revision: day.revision };
}, { capture: true });
addEventListener("pointermove", (event) => {
  if (!drag) return;
  event.stopPropagation();
  drag.event = event;
  if (!drag.isMoving && Math.hypot(event.clientX - drag.first.clientX, event.clientY - drag.first.clientY) > SLACK) {
    Object.assign(drag, { isMoving: true, ghost: document.body.appendChild(make("div", { id: "ghost" })) });
    document.body.classList.add("dragging");
    map?.pointers.clear();
    requestAnimationFrame(scrollNearEdge);
  }
  if (drag.isMoving) aim();
}, { capture: true });
addEventListener("pointerup", () => {
  const { place, target, isMoving, revision } = drag ?? {};
  endDrag();
  if (!isMoving) return;
  const swallow = (event) => event.preventDefault();
  addEventListener("click", swallow, { capture: true });
  setTimeout(() => removeEventListener("click", swallow, { capture: true }));
  const at = target?.route === place.route && target.places?.length === 1 ? target.places[0] - visitsOf(place.route).indexOf(place) : -1;
  if (!target || at === 0 || at === 1) return;
  if (target.route === plan.chosen) go(plan.chosen, place, { isStill: true });
  change(() => move(place, target.route, revision === day.revision ? target.places : [])).catch(trouble);
}, { capture: true });
addEventListener("pointercancel", endDrag);
addEventListener("keydown", (event) => drag && event.key === "Escape" && (endDrag(), event.stopPropagation()), { capture: true });
addEventListener("dragstart", (event) => drag && event.preventDefault());
