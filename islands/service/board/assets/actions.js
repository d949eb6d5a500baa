// The buttons and keys, and when each can be used.
const visitsOf = (route) => plan.routes.get(route).visits;
const called = (route) => `route ${route}${plan.routes.get(route)?.name !== route ? `, ${plan.routes.get(route).name}` : ""}`;
const stopOf = () => (plan.picked && !plan.picked.isDepot ? plan.picked : null);
const isLocked = (stop = stopOf(), route = plan.chosen) => (stop ? day.lockedStops.includes(stop.row) : day.lockedRoutes.includes(Number(route)));
const move = (place, route, places = []) => ({ type: "move", stop: place.row, route: route === null ? null : Number(route), places });

// By the planner's watch if that falls within the day, and otherwise a time from the plan.
function suggestedTime(otherwise = day.now) {
  const [now, [first, last]] = [new Date(), day.hours ?? []];
  const minutes = 60 * now.getHours() + now.getMinutes();
  return first <= minutes && minutes <= last ? now.toTimeString().slice(0, 5) : otherwise;
}

function solve(parts) {
  return inTurn(async () => {
    one("#trouble").hidden = true;
    await post(`jobs/${day.id}/solve`, formOf(parts));
    await look();
    one("[data-do=stop]").focus();
  });
}

function shift(by) {
  const place = stopOf();
  return change(() => {
    const at = place.route === null ? -1 : visitsOf(place.route).indexOf(place);
    return at >= 0 && visitsOf(place.route)[at + by] && move(place, place.route, [by < 0 ? at - 1 : at + 2]);
  });
}

function askWhereTo() {
  const [place, { route, place: where }] = [stopOf(), one("#moving form").elements];
  const option = (value, text) => make("option", { value }, text);
  const idle = day.idle.map(({ number, name }) => option(number, `${number} ${name}, which is idle`));
  route.replaceChildren(...[...plan.routes].map(([number, { name }]) => option(number, name === number ? name : `${number} ${name}`)), ...idle);
  route.onchange = () => {
    const visits = plan.routes.get(route.value)?.visits ?? [];
    const after = visits.flatMap((own, at) => (own === place ? [] : option(at + 1, `after ${own.isDepot ? "the reload at" : `${own.number}.`} ${own.id}`)));
    where.replaceChildren(option("", "where it fits best"), option(0, "first"), ...after);
  };
  const answer = async (given) => {
    await change(() => move(place, given.route, given.place ? [Number(given.place)] : []));
    go(given.route, place);
  };
  ask("#moving", { route: place.route ?? plan.chosen ?? route.value }, answer, `Move ${place.id}`);
  route.onchange();
}

function askOfVehicle(selector, event, time) {
  const route = plan.chosen;
  const answer = (given) => change(() => ({ type: "held", route: Number(route), event, time: given.time }));
  ask(selector, { time }, answer, `${event === "out" ? "Out for the day" : "Running late"}: ${called(route)}`);
}

async function askForOrder() {
  const fields = (await fetchJson(`board/${day.id}/order`)).map(({ title, meaning, example }) => {
    const input = make("input", { name: title, placeholder: example && `such as ${example}`, autocomplete: "off" });
    input.dataset.meaning = meaning;
    return make("label", {}, title, input);
  });
  one("#order .fields").replaceChildren(...fields);
  one("[data-do=point]").hidden = !map;
  ask("#order", {}, async (cells) => {
    const known = new Set(plan.places.map(({ id }) => id));
    await change(() => ({ type: "order", cells }));
    const added = plan.places.find(({ id }) => !known.has(id));
    if (added) pick(added);
  });
}

function pointAtPlace() {
  const stop = new AbortController();
  const finish = (event) => {
    event.stopImmediatePropagation();
    if (event.type === "keydown" && event.key !== "Escape") return;
    const inputs = (map.equator ? ["lat", "lon"] : ["x", "y"]).map((own) => one(`#order [data-meaning=${own}]`));
    map.coordinatesOf(map.pointAt(event)).forEach((value, at) => {
      const text = String(Number(value.toPrecision(7)));
      if (inputs[at] && !Number.isNaN(value)) inputs[at].value = inputs[at].placeholder.includes(",") ? text.replace(".", ",") : text;
    });
    event.preventDefault();
    stop.abort();
    document.body.classList.remove("pointing");
    say("");
    one("#order").showModal();
  };
  one("#order").close();
  document.body.classList.add("pointing");
  say("Click where the order is");
  map.frame.addEventListener("click", (event) => map.travelled > 4 || event.target.closest("button") || finish(event), { signal: stop.signal });
  addEventListener("keydown", (event) => event.key === "Escape" && finish(event), { capture: true, signal: stop.signal });
}

const actions = {
  plan: () => (day.events.length ? actions.planOn() : solve([["solve", true]])),
  planOn: () => ask("#onward", { time: suggestedTime() }, ({ time }) => solve([["settings", { now: time }]])),
  stop: () => post(`jobs/${day.id}/stop`).then(() => inTurn(look)),
  undo: () => change(() => day.undo && !isBusy() && { type: "undo" }),
  redo: () => change(() => day.redo && !isBusy() && { type: "redo" }),
  accept: () => change(() => day.gain && { type: "accept" }),
  discard: () => change(() => day.gain && { type: "undo" }),
  retract: ({ dataset }) => change(() => ({ type: "retract", event: Number(dataset.event) })),
  unlockAll: () => change(() => ({ type: "lock", locked: false })),
  addOrder: askForOrder,
  point: pointAtPlace,
  earlier: () => shift(-1),
  later: () => shift(1),
  moveTo: askWhereTo,
  leaveOut(_, place = stopOf()) {
    return change(() => move(place, null));
  },
  lock() {
    const [stop, route] = [stopOf(), plan.chosen];
    return change(() => ({ type: "lock", locked: !isLocked(stop, route), ...(stop ? { stop: stop.row } : { route: Number(route) }) }));
  },
  visited() {
    const { row, id } = stopOf();
    const answer = ({ time, event, earlier }) => change(() => ({ type: "visited", stop: row, event, time, with_earlier: Boolean(earlier) }));
    one("#visit form").reset();
    ask("#visit", { time: suggestedTime(one("#stops .picked .leaves")?.textContent) }, answer, `Mark ${id}`);
  },
  delayed: () => askOfVehicle("#delay", "delayed", ""),
  out: () => askOfVehicle("#breakdown", "out", suggestedTime()),
  handOver() {
    all("[data-file='plan.geojson']").forEach((button) => (button.hidden = !map));
    one("[data-file='plan.vroom.json']").hidden = !day.isRequest;
    one("[data-file='stops.xlsx']").hidden = !day.orders;
    ask("#handing", {}, () => {});
  },
  download: ({ dataset: { file } }) =>
    download(`${file.startsWith("plan") ? "jobs" : "board"}/${day.id}/${file}`).catch((error) => complain(one("#handing"), error)),
  help: () => ask("#keys", {}, () => {}),
  dismiss: () => (one("#trouble").hidden = true),
  close: (button) => button.closest("dialog").close(),
};

function showState() {
  const [stop, isOpen, editable] = [stopOf(), !isBusy() && !day.gain, isEditable()];
  const [isServed, ofRoute] = [Boolean(stop?.route), !stop && plan.chosen !== null];
  const offer = (name, isShown, isEnabled, more = {}) => Object.assign(one(`[data-do=${name}]`), { hidden: !isShown, disabled: !isEnabled }, more);
  const hadFocus = document.activeElement.matches("[data-do=stop], #proposal button");
  offer("plan", !isBusy(), isOpen, { textContent: day.plan ? "Plan again" : "Plan" });
  offer("stop", isBusy(), true);
  offer("planOn", true, editable);
  offer("addOrder", true, isOpen);
  offer("undo", true, day.undo && !isBusy(), { title: day.undo ?? "" });
  offer("redo", true, day.redo && !isBusy(), { title: day.redo ?? "" });
  offer("unlockAll", day.settings.lock?.length, editable);
  offer("settings", true, isOpen);
  offer("handOver", true, day.plan && !day.gain);
  for (const name of ["earlier", "later", "leaveOut", "visited"]) offer(name, isServed, editable);
  for (const name of ["delayed", "out"]) offer(name, ofRoute, editable);
  offer("moveTo", stop, editable);
  offer("lock", isServed || ofRoute, editable, { textContent: `${isLocked() ? "Unlock" : "Lock"} ${stop ? "stop" : "route"}` });
  one("#actions").hidden = !day.plan;
  one("#actions bdi").textContent = stop?.id ?? (ofRoute ? sentence(called(plan.chosen)).slice(0, -1) : "");
  one("#actions .hint").hidden = Boolean(stop || ofRoute);
  one("#proposal").hidden = !day.gain;
  one("#proposal span").textContent = day.gain;
  if (hadFocus && !isBusy()) one(day.gain ? "[data-do=accept]" : "[data-do=plan]").focus();
  document.body.classList.toggle("editable", editable);
  mark("locked", [...day.lockedRoutes.map((own) => `#routes [data-route="${own}"]`), ...day.lockedStops.map((own) => `#stop-${own}`), "#none"].join());
  for (const [row, [, , event]] of Object.entries(day.reported)) one(`#stops #stop-${row}`)?.setAttribute("data-reported", event);
  showReports();
}

function showReports() {
  const told = ([vehicle, stop, event, time]) =>
    `${/^\d+$/.test(vehicle) ? "route " : ""}${vehicle}: ${event === "delayed" ? `${time} late` : `${stop} ${event} at ${time}`}`;
  const items = day.events.map((event, at) => {
    const button = make("button", { ariaLabel: `Take back ${told(event)}`, disabled: !isEditable() }, "\u00d7");
    Object.assign(button.dataset, { do: "retract", event: at });
    return make("li", {}, told(event), button);
  });
  one("#reports").hidden = !items.length;
  one("#reports ul").replaceChildren(...items);
}

async function act(button) {
  const decidesInTurn = ["undo", "redo"].includes(button.dataset.do); // an edit still on its way may enable these
  if (button.hidden || (button.disabled && !decidesInTurn)) return;
  try {
    await actions[button.dataset.do](button);
  } catch (error) {
    trouble(error);
  }
}

function pickBeside(by) {
  const list = plan.picked?.route === null ? "#unserved" : "#stops";
  const rows = all(`${list} [data-stop]`);
  const next = rows[rows.findIndex((row) => row.matches(".picked")) + by];
  if (next) pick(plan.byRow.get(Number(next.dataset.stop)));
  next?.querySelector(".name").focus();
}

const KEYS = { "Alt+ArrowUp": "earlier", "Alt+ArrowDown": "later", m: "moveTo", Delete: "leaveOut", l: "lock", d: "visited", "?": "help" };
Object.assign(KEYS, { "Control+z": "undo", "Control+y": "redo", "Control+Z": "redo" });

addEventListener("click", (event) => {
  const button = event.target.closest("[data-do], .save");
  if (!button) return;
  event.preventDefault();
  if (button.dataset.do) act(button);
  else if (day.gain) trouble(new Error("accept or discard the new plan first"));
  else download(`jobs/${day.id}/plan.html?route=${plan.chosen}`).catch(trouble);
}, { capture: true });
document.addEventListener("keydown", (event) => {
  if (plan.key === null || event.defaultPrevented || one("dialog[open]") || event.target.closest("input, select")) return;
  const letter = event.key.length > 1 ? event.key : event.shiftKey ? event.key.toUpperCase() : event.key.toLowerCase();
  const key = (event.ctrlKey || event.metaKey ? "Control+" : "") + (event.altKey ? "Alt+" : "") + letter;
  if (KEYS[key]) act(one(`[data-do=${KEYS[key]}]`));
  else if ((key === "ArrowUp" || key === "ArrowDown") && (stopOf() || plan.chosen !== null)) pickBeside(key === "ArrowUp" ? -1 : 1);
  else return;
  event.preventDefault();
});
