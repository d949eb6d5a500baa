// Finds stops by their ids and details.
const MOST_FOUND = 10;
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

function find(box) {
  const [wanted, list] = [plain(box.value.trim()), one("#find .found")];
  const [words, name] = [wanted.split(/\s+/), (place) => (place.plainId ??= plain(place.id))];
  const rank = (place) => (name(place) === wanted ? 0 : name(place).startsWith(wanted) ? 1 : name(place).includes(wanted) ? 2 : 3);
  const has = (place) => words.every((word) => (place.plainText ??= `${name(place)} ${plain(place.details)}`).includes(word));
  const found = wanted ? plan.places.filter(has).sort((one, other) => rank(one) - rank(other)) : [];
  const buttons = found.slice(0, MOST_FOUND).map((place) => {
    const where = place.isDepot ? "depot" : place.route === null ? "unserved" : `route ${place.route}, stop ${place.number}`;
    const onclick = () => {
      document.activeElement.blur(); // the board gives the focus to a row that it has yet to fetch
      list.hidden = true;
      pick(place);
      (one("#stops .picked .name") ?? one("#unserved .picked .name"))?.focus({ preventScroll: true });
    };
    return make("button", { onclick }, make("bdi", {}, place.id), " ", make("small", {}, `${where} ${place.details}`));
  });
  const rest = found.length ? found.length > MOST_FOUND && `and ${found.length - MOST_FOUND} more` : "No stop matches.";
  list.replaceChildren(...buttons, ...(rest ? [make("small", {}, rest)] : []));
  list.hidden = !wanted;
}

document.addEventListener("input", ({ target }) => target.matches("#find input") && find(target));
document.addEventListener("click", ({ target }) => target.closest("#find") || one("#find .found")?.toggleAttribute("hidden", true));
document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  const [box, ...buttons] = all("#find input, #find .found:not([hidden]) button");
  if (!target.closest("#find")) {
    if (key !== "/" || !box || target.closest("input, select, dialog")) return;
    box.select();
  } else if (key === "Enter" && target === box) buttons[0]?.click();
  else if (key === "ArrowDown" || key === "ArrowUp") (buttons[buttons.indexOf(target) + (key === "ArrowUp" ? -1 : 1)] ?? box).focus();
  else return;
  event.preventDefault();
});
