// Keeps the board the same as the job on the service, which alone holds the day.
const [BUSY_PAUSE, IDLE_PAUSE] = [250, 1000]; // milliseconds between two looks
let day = null; // the service's last view
let turns = Promise.resolve();
let viewTime = 0;

const isBusy = () => ["queued", "running"].includes(day.state);
const isEditable = () => Boolean(day?.plan) && !isBusy() && !day.gain;

// One after the other, so that each edit is made on the plan that the one before has left.
function inTurn(work) {
  const result = turns.then(work);
  turns = result.catch(() => {});
  return result;
}

async function look(edit) {
  const keys = [...new Set(all("#desk [data-key]").map(({ dataset }) => dataset.key))];
  const wanted = plan.key === null ? /^#route-(\d{1,15})$/.exec(location.hash)?.[1] : plan.chosen;
  const [route, began] = [wanted ? Number(wanted) : null, performance.now()];
  const view = await post(`board/${day.id}`, JSON.stringify({ keys, route, edit, revision: day.revision }));
  if (renew(view)) viewTime = performance.now() - began;
  else await look();
}

// `editOf` is asked only when its turn has come. Without an answer nothing is done.
function change(editOf) {
  return inTurn(async () => {
    const edit = editOf();
    if (!edit) return;
    one("#trouble").hidden = true;
    const slow = setTimeout(() => document.body.classList.add("is-waiting"), 200);
    try {
      const undone = day.undo;
      await look(edit);
      say(edit.type === "undo" ? `Undone: ${undone}` : edit.type === "accept" ? "Accepted" : day.undo);
      if (edit.type === "move") revealPicked(true);
    } catch (error) {
      if (error.status === 409) await look();
      throw error;
    } finally {
      clearTimeout(slow);
      document.body.classList.remove("is-waiting");
    }
  });
}

function say(text) {
  one("#said").textContent = text;
}

function trouble(error) {
  one("#trouble span").textContent = sentence(error.message);
  one("#trouble").hidden = false;
}

// Only what has changed is replaced, which keeps large plans quick.
function renewPart(old, fresh) {
  const known = new Map([...old.children].map((child) => [child.dataset.key, child]));
  const wanted = [...fresh.childNodes].filter((node) => node.nodeType !== Node.TEXT_NODE || node.data.trim());
  const nodes = wanted.map((node) => (node.dataset?.key && known.get(node.dataset.key)) || node);
  const kept = new Set(nodes);
  [...old.childNodes].forEach((node) => kept.has(node) || node.remove());
  if (old.matches("g")) old.append(...nodes.filter((node) => node.parentNode !== old));
  else nodes.reduce((next, node) => (node === next ? next.nextSibling : (old.insertBefore(node, next), next)), old.firstChild);
}

// False if the page must be asked for whole, as when the day has gained a map.
function renew(view) {
  const [desk, fresh] = [one("#desk"), make("template", { innerHTML: view.html }).content];
  const [parts, freshParts] = [desk, fresh].map((root) => [...root.querySelectorAll("[data-part]")]);
  if (parts.length && parts.length !== freshParts.length) return desk.replaceChildren(), false;
  const scrolls = all("#desk section[id] > .scroll").map((box) => [`#${box.parentNode.id} > .scroll`, box.scrollTop]);
  const [focused, status] = [document.activeElement, `${day.state} ${day.error}`];
  if (parts.length) parts.forEach((part, at) => renewPart(part, freshParts[at]));
  else desk.replaceChildren(fresh);
  day = view;
  one("#routes tbody").append(...day.idle.map(idleRow));
  desk.hidden = one("#tools").hidden = false;
  document.title = one("#desk h1 bdi").textContent;
  scrolls.forEach(([selector, top]) => top && one(selector)?.scrollTo({ top }));
  takeIn();
  if (plan.picked?.route && plan.picked.route !== plan.chosen) go(plan.chosen, null, { isStill: true });
  if (!focused.isConnected) (one("#desk .picked .name") ?? one("#routes .chosen a"))?.focus({ preventScroll: true });
  if (status !== `${day.state} ${day.error}`) tellState();
  return true;
}

function idleRow({ number, name }) {
  const label = [make("i"), make("span", { className: name && "hint" }, `${number} `), make("bdi", {}, name), " is idle"];
  const row = make("tr", { className: "idle" }, make("td", { colSpan: 8 }, ...label));
  row.dataset.idle = number;
  return row;
}

function tellState() {
  const advice = day.settings.problem?.serve_most ? "" : "\nUnder Settings you can ask to serve as many stops as fit";
  if (day.state === "failed") trouble(new Error(sentence(day.error) + (day.error.startsWith("no plan") ? advice : "")));
  say({ stopped: "Stopped", interrupted: "The service ended during the search. Its best plan was kept." }[day.state] ?? "");
  tellProgress(day);
}

function tellProgress({ state, progress }) {
  const bar = one("#tools progress");
  bar.hidden = !["queued", "running"].includes(state);
  if (progress?.limit) bar.value = progress.seconds / progress.limit;
  else bar.removeAttribute("value");
  if (!bar.hidden) say(state === "queued" ? "Waiting for other days' searches" : "Searching. Stop whenever it is good enough.");
}

// Another tab, a search or a restart may have changed it. A large plan is looked at less often, to leave the search its cores.
async function watch() {
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, isBusy() ? Math.max(BUSY_PAUSE, 3 * viewTime) : IDLE_PAUSE));
    if (document.hidden || drag?.isMoving) continue;
    await inTurn(async () => {
      const status = await fetchJson(`jobs/${day.id}`);
      if (status.revision !== day.revision || status.state !== day.state) await look();
      else tellProgress(status);
    }).catch((error) => [0, 409, 503].includes(error.status) || trouble(error));
  }
}

async function openDay(id) {
  day = { id };
  await inTurn(look);
  one("#start").hidden = true;
  history.replaceState(null, "", `?day=${id}${location.hash}`);
  watch();
}

document.addEventListener("shown", () => {
  const lacksStops = () => plan.chosen !== null && !one("#stops .chosen");
  const fetchStops = async () => {
    if (lacksStops()) await look(); // an edit ahead in the queue may have brought them
    revealPicked(false);
    if (document.activeElement === document.body) one("#stops .picked .name")?.focus();
  };
  if (lacksStops()) inTurn(fetchStops).catch((error) => error.status && error.status !== 409 && trouble(error));
  showState();
});
