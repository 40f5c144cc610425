// The search box and the panel below it. The panel lies over the page, so opening a profile
// does not move the reader's place. The address says which profile is open.
const form = document.getElementById("search"), input = form.querySelector("input");
const panel = document.getElementById("panel"), answer = document.getElementById("answer");
const listedAtOnce = 12;
form.hidden = false;

let loading;
async function load() {
  const data = await unpack(form.dataset.ases).json();
  for (const key of ["asns", "names", "about", "columns", "countries"]) data[key] ??= [];
  data.byASN = new Map(data.asns.map((asn, i) => [asn, i]));
  data.byCode = new Map(data.countries.map((c) => [c.Code, c]));
  data.note = form.dataset.note;
  return data;
}

// show fills the panel with the elements that make returns, and closes it if there are none.
async function show(make) {
  try {
    answer.replaceChildren(...(make ? make(await (loading ??= load())) : []));
  } catch (error) {
    answer.textContent = "This browser cannot run the search: " + error.message;
  }
  panel.hidden = !answer.firstChild;
  answer.scrollTop = 0;
  input.ariaExpanded = String(options().length > 0);
  input.removeAttribute("aria-activedescendant");
}

const options = () => [...answer.querySelectorAll("[role=option]")];

// list shows the first few matches, and a button that adds more.
function list(data, found) {
  const box = Object.assign(element("div"), { id: "matches", role: "listbox", ariaLabel: "Matches" });
  const more = element("button", "Show more");
  more.onclick = () => {
    const first = box.children.length;
    for (const anchor of found.slice(first, 2 * first + listedAtOnce)) {
      const option = Object.assign(link(data, anchor), { id: "match-" + anchor, role: "option" });
      option.append(" ", element("small", element("bdi", data.about[indexOf(data, anchor)] ?? "Country")));
      box.append(option);
    }
    if (document.activeElement === more) box.children[first].focus();
    more.hidden = box.children.length === found.length;
  };
  more.onclick();
  return [element("p", `${count(found.length)} matches, the largest first:`), box, more];
}

function search() {
  const typed = input.value.trim();
  return show((data) => {
    const found = typed ? matches(data, typed) : [];
    if (found.length > 1) return list(data, found);
    if (found.length === 1) return profile(data, found[0]);
    return typed ? [element("p", "No AS or country in this study has that number or name.")] : [];
  });
}

// select moves the highlight through the matches.
function select(step) {
  const next = options().findIndex((option) => option.ariaSelected === "true") + step;
  if (next === options().length) answer.querySelector("button")?.click();
  if (!options()[next]) return;
  options().forEach((option, i) => (option.ariaSelected = String(i === next)));
  input.setAttribute("aria-activedescendant", options()[next].id);
  options()[next].scrollIntoView({ block: "nearest" });
}

// addressed returns the anchor of the profile that the page's address names, if any.
const addressed = () => /^#(AS\d+|[A-Z]{2})$/.exec(location.hash.toUpperCase())?.[1];

// follow shows what the address names. After Back, that may be a list of matches.
async function follow() {
  const anchor = addressed();
  input.value = history.state?.typed ?? "";
  if (!anchor) return input.value ? search() : show();
  await show((data) => profile(data, anchor));
  answer.focus({ preventScroll: true });
}

function close() {
  if (addressed()) history.pushState(null, "", location.pathname + location.search);
  else history.replaceState(null, "");
  follow();
}

panel.addEventListener("click", (event) => {
  if (event.target.closest("[role=option]") && !addressed()) history.replaceState({ typed: input.value }, "");
});
// A link to the current address causes no event of the history.
document.addEventListener("click", (event) => {
  if (event.target.closest("a[href^='#']")?.hash !== location.hash) return;
  history.replaceState(null, "");
  follow();
});
form.onsubmit = async (event) => {
  event.preventDefault();
  const selected = answer.querySelector("[aria-selected=true]");
  if (!selected) await search();
  (selected ?? answer.querySelector("[role=option], h2 a"))?.click();
};
input.onkeydown = (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  select(step);
};
input.oninput = search;
input.onfocus = () => (loading ??= load());
panel.querySelector("button").onclick = close;
addEventListener("keydown", (event) => event.key === "Escape" && !panel.hidden && close());
addEventListener("popstate", follow);
follow();
