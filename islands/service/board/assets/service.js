// Talks to the service, and asks for its token when it wants one.
class Refusal extends Error {
  constructor(status, body) {
    super(body.error ?? `The service answered ${status}`);
    Object.assign(this, { status, body });
  }
}

let signing = null;

async function call(path, options = {}) {
  const token = sessionStorage.getItem("token");
  const reply = await fetch(path, { ...options, headers: token ? { Authorization: `Bearer ${token}` } : {} }).catch(() => null);
  one("#offline").hidden = reply !== null;
  if (reply === null) throw new Refusal(0, { error: "That was not done, as the service cannot be reached" });
  if (reply.ok) return reply;
  if (reply.status !== 401) throw new Refusal(reply.status, await reply.json().catch(() => ({})));
  signing ??= new Promise((resolve) => {
    const dialog = ask("#signing", { token: "" }, (given) => sessionStorage.setItem("token", given.token.replace(/[^ -~]/g, "").trim()));
    if (token) complain(dialog, new Error("That is not its token"));
    dialog.addEventListener("close", resolve, { once: true });
  }).then(() => (signing = null));
  await signing;
  return call(path, options);
}

const fetchJson = async (path, options) => (await call(path, options)).json();
const post = (path, body) => fetchJson(path, { method: "POST", body });

function formOf(parts) {
  const form = new FormData();
  for (const [name, value] of parts) form.append(name, name === "settings" ? JSON.stringify(value) : value);
  return form;
}

async function download(path) {
  const reply = await call(path);
  saveAs(decodeURIComponent(reply.headers.get("Content-Disposition").split("''")[1]), await reply.blob());
}

// A message that begins with a file's name or a title keeps its case.
const sentence = (text) => (/^[a-z]+ /.test(text) ? text[0].toUpperCase() + text.slice(1) : text) + (/[.?!]$/.test(text) ? "" : ".");

// With the row that it is about, if there is one.
function complain(holder, error) {
  const [box, place] = [holder.querySelector(".error"), error?.body?.place];
  box.hidden = !error;
  box.replaceChildren(error ? sentence(error.message) : "");
  if (!place) return;
  const row = (tag, first, cells) => make("tr", {}, ...[first, ...cells].map((cell) => make(tag, {}, cell)));
  const titles = place.titles.length ? [row("th", "Row", place.titles)] : [];
  box.append(make("div", { className: "scroll" }, make("table", {}, ...titles, row("td", place.row, place.cells))));
}

// Shows a dialog, which stays open with the cause if `answer` fails.
function ask(selector, values, answer, title) {
  const [dialog, form] = [one(selector), one(`${selector} form`)];
  if (title) dialog.querySelector("h2").textContent = title;
  for (const [name, value] of Object.entries(values)) form.elements[name].value = value;
  complain(dialog, null);
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (form.ariaBusy) return;
    try {
      form.ariaBusy = true;
      await answer(Object.fromEntries(new FormData(form)));
      dialog.close();
    } catch (error) {
      complain(dialog, error);
    }
    form.ariaBusy = null;
  };
  dialog.showModal();
  dialog.querySelector("input:not([type=checkbox]):focus")?.select();
  return dialog;
}
