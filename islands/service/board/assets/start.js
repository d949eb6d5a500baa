// One form for a day's files and settings. It opens a day, and changes the one that is open.
const ROLES = { stops: "stops", fleet: "fleet", depots: "depots", traffic: "traffic", matrix: "road distances or times", files: "named by a table" };
const TELLING = { fleet: /fleet|vehicle|truck|\bvans?\b|driver/, depots: /depots/, traffic: /traffic|rush/, matrix: /matrix|roads|distances|durations/ };
const opening = { form: one("#opening"), files: [], columns: {}, values: {}, others: {} };
const remembered = () => JSON.parse(localStorage.getItem("columns") ?? "{}");
const settingFields = () => all("#opening .fields [name]");

function addFiles(files) {
  for (const file of [...files].sort((one, other) => other.size - one.size)) {
    const told = Object.keys(TELLING).find((role) => TELLING[role].test(file.name.toLowerCase()));
    const same = opening.files.find((own) => own.name === file.name);
    const isAlone = files.length === 1 && !opening.files.some(({ role }) => role === "stops");
    const free = ["stops", "fleet"].find((role) => !opening.files.some((own) => own.role === role && own.isNew && files.length > 1));
    const role = same?.role ?? (isAlone ? "stops" : told ?? free ?? "files");
    opening.files = opening.files.filter((own) => own !== same && (own.role !== role || role === "files"));
    opening.files.push({ role, name: file.name, file, isNew: true });
  }
  opening.files.forEach((own) => (own.isNew = false));
  Object.assign(opening, { columns: {}, values: {} });
  one("#doubts").replaceChildren();
  showFiles();
}

function showFiles() {
  const rows = opening.files.map((own) => {
    const options = Object.entries(ROLES).map(([value, text]) => make("option", { value, selected: value === own.role }, text));
    const select = make("select", { ariaLabel: `What ${own.name} holds`, disabled: !own.file, onchange: () => (own.role = select.value) }, ...options);
    const remove = () => ((opening.files = opening.files.filter((other) => other !== own)), showFiles());
    const note = own.file && own.role === "stops" && day?.orders ? " This replaces the orders that were added here." : "";
    return make("div", {}, make("span", {}, make("bdi", {}, own.name), make("small", {}, note)), select, own.file ? make("button", { type: "button", onclick: remove }, "Remove") : "");
  });
  one("#files").replaceChildren(...rows);
  const said = Object.entries({ ...opening.columns, ...opening.values }).map(([title, meaning]) => `'${title}' as ${meaning || "empty"}`);
  one("#remembered").hidden = !said.length;
  one("#remembered span").textContent = `Read as you have said: ${said.join(", ")}.`;
}

function fillSettings(settings) {
  for (const field of settingFields()) {
    const value = field.name.split(".").reduce((own, key) => own?.[key], settings);
    field.value = field.dataset.given = value === null || value === undefined || value === false ? "" : String(value);
  }
  opening.columns = settings.problem?.columns ?? {};
  opening.values = settings.problem?.values ?? {};
}

// What a field has not changed stays as it came, as it may be more than a field can hold.
function settingsOf() {
  const valueOf = ({ name, value }) => value.trim() || (name === "change_cost" ? 0 : null);
  const changed = settingFields().filter((field) => field.value !== (field.dataset.given ?? ""));
  return { ...opening.others, ...Object.fromEntries(changed.map((field) => [field.name, valueOf(field)])), "problem.columns": opening.columns, "problem.values": opening.values };
}

// A question on a cell has its `column`. It takes any text, unless its field has only a few values.
function showDoubts(questions) {
  const rows = questions.map(({ title, cause, hint, cells, meanings, column }) => {
    const names = { "": "Choose", detail: "a detail for the driver", ignore: "nothing: ignore it", empty: "an empty cell", other: "another value" };
    if (column) names.detail = "nothing: its whole column is a detail";
    const values = column ? ["", ...(meanings.length ? meanings : ["other"]), "empty", "detail"] : ["", ...meanings];
    const chosen = column ? "" : remembered()[title] ?? hint;
    const options = [...new Set([...values, chosen])].map((value) => make("option", { value, selected: value === chosen }, names[value] ?? value));
    const typed = make("input", { ariaLabel: `The value of ${title}`, hidden: true });
    const select = make("select", { ariaLabel: `The meaning of ${title}`, onchange: () => (typed.hidden = select.value !== "other") }, ...options);
    Object.assign(select.dataset, { title, column: column ?? "" });
    const about = make("div", {}, make("b", {}, title), " ", ...cells.map((cell) => make("samp", {}, cell)), make("small", {}, cause));
    return make("div", {}, about, select, typed);
  });
  one("#doubts").replaceChildren(...rows);
  one("#doubts select").focus();
}

function takeAnswers() {
  for (const select of all("#doubts select")) {
    const { title, column } = select.dataset;
    const answer = select.value === "other" ? select.nextSibling.value.trim() : select.value;
    if (!answer) continue;
    if (column && answer !== "detail") {
      opening.values = { ...opening.values, [title]: answer === "empty" ? "" : answer };
    } else {
      opening.columns = { ...opening.columns, [column || title]: answer };
      localStorage.setItem("columns", JSON.stringify({ ...remembered(), [column || title]: answer }));
    }
  }
}

function pointAtSetting(message) {
  const isMeant = ({ name }) => new RegExp(`^(settings.*?: )?(problem.)?${name.split(".").pop()}:|--${name.split(".").pop().replaceAll("_", "-")}\\b`).test(message);
  const field = settingFields().find(isMeant);
  if (!field) return one("#opening .error").scrollIntoView({ block: "nearest" });
  field.ariaInvalid = true;
  field.closest("details")?.toggleAttribute("open", true);
  field.focus();
}

async function submitDay() {
  takeAnswers();
  one("#doubts").replaceChildren();
  settingFields().forEach((field) => (field.ariaInvalid = null));
  const fresh = one("#afresh input").checked;
  const parts = [...opening.files.filter((own) => own.file).map(({ role, file }) => [role, file]), ["settings", settingsOf()], ["solve", fresh], ["fresh", fresh]];
  try {
    if (!opening.files.some(({ role }) => role === "stops")) throw new Error("choose the file that has the stops");
    const { id } = await post(day ? `jobs/${day.id}/solve` : "jobs", formOf(parts));
    await (day ? inTurn(look) : openDay(id));
    if (Object.keys(opening.columns).length) say(one("#remembered").hidden ? "" : `${one("#remembered span").textContent} See Settings.`);
    one("#settings").close();
    one("[data-do=plan]").focus();
  } catch (error) {
    const [doubts, known] = [error.body?.columns, remembered()];
    const isKnown = ({ title, meanings }) => Object.hasOwn(known, title) && meanings.includes(known[title].split(" (")[0]) && !Object.hasOwn(opening.columns, title);
    if (doubts?.every(isKnown)) {
      doubts.forEach(({ title }) => (opening.columns[title] = known[title]));
      showFiles();
      return submitDay();
    }
    showFiles();
    const questions = [...(doubts ?? []), ...(error.body?.values ?? [])];
    if (questions.length) {
      const advice = doubts ? "say what these columns mean. Your answers are remembered in this browser" : "say what these cells mean, or mend them in the file";
      complain(opening.form, Object.assign(new Error(advice), { body: error.body }));
      return showDoubts(questions);
    }
    complain(opening.form, error);
    pointAtSetting(error.message);
  }
}

function takeOffer({ files, settings }) {
  const bytes = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  opening.files = files.map(({ role, name, content }) => ({ role, name, file: new File([bytes(content)], name) }));
  opening.others = settings;
  fillSettings(settings);
  showFiles();
  opening.form.requestSubmit();
}

// Read at once, since a browser cannot send a file that has been saved again meanwhile.
async function takeFiles(list) {
  const files = await Promise.all([...list].map(async (file) => new File([await file.arrayBuffer()], file.name)));
  if (!files.length || (day && (isBusy() || day.gain))) return;
  if (day && !one("#settings").open) actions.settings();
  addFiles(files);
  if (!day) opening.form.requestSubmit();
}

async function showDays() {
  const rows = (await fetchJson("jobs")).slice(0, 100).map(({ id, name, created, plan: own, state }) => {
    const remove = () => confirm(`Delete ${name} and its plans?`) && call(`jobs/${id}`, { method: "DELETE" }).then(showDays).catch(trouble);
    const standing = state === "running" ? "being planned" : own ? `cost ${own.cost.toFixed(2)}${own.feasible ? "" : ", not feasible"}` : "not planned";
    const when = new Date(created).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    const cells = [make("a", { href: `?day=${id}` }, name), when, standing, make("button", { onclick: remove }, "Delete")];
    return make("tr", {}, ...cells.map((cell, at) => make("td", { className: at === 2 ? "wide" : "" }, cell)));
  });
  one("#days").hidden = !rows.length;
  one("#days tbody").replaceChildren(...rows);
}

Object.assign(actions, {
  browse: () => one("#drop input").click(),
  sample: async () => takeOffer(await fetchJson("board/sample")),
  forget() {
    const kept = Object.entries(remembered()).filter(([title]) => !Object.hasOwn(opening.columns, title));
    localStorage.setItem("columns", JSON.stringify(Object.fromEntries(kept)));
    Object.assign(opening, { columns: {}, values: {} });
    opening.form.requestSubmit();
  },
  settings() {
    opening.form.reset();
    Object.assign(opening, { files: Object.entries(day.files).map(([role, name]) => ({ role, name })), others: {} });
    fillSettings(day.settings);
    showFiles();
    complain(opening.form, null);
    one("#doubts").replaceChildren();
    one("#opening .primary").textContent = "Apply";
    one("#afresh").hidden = !day.plan;
    one("#settings").append(opening.form);
    one("#settings").showModal();
  },
});

opening.form.onsubmit = async (event) => {
  event.preventDefault();
  if (opening.form.ariaBusy) return;
  opening.form.ariaBusy = true;
  document.body.classList.add("is-waiting");
  complain(opening.form, null);
  await submitDay();
  document.body.classList.remove("is-waiting");
  opening.form.ariaBusy = null;
};
one("#drop input").onchange = ({ target }) => takeFiles(target.files).catch(trouble).then(() => (target.value = ""));
for (const kind of ["dragover", "dragleave", "drop"]) {
  addEventListener(kind, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("is-over", kind === "dragover");
    if (kind === "drop") takeFiles(event.dataTransfer.files).catch(trouble);
  });
}

async function begin() {
  const query = new URLSearchParams(location.search);
  const given = query.has("day") ? { job: query.get("day").replace(/\W/g, "") } : query.has("start") ? {} : await fetchJson("board/given");
  try {
    if ("job" in given) return await openDay(given.job || "none");
  } catch (error) {
    day = null;
    trouble(error);
  }
  one("#start").hidden = false;
  if (given.files) takeOffer(given);
  await showDays();
}
begin().catch(trouble);
