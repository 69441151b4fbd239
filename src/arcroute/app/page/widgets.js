// The parts from which the panels are built. Text goes in only as text nodes.

export const byId = (id) => document.getElementById(id);

// Properties with a dash, and `role`, are attributes. Children that are no node or text are skipped.
export function make(tag, properties = {}, ...children) {
  const own = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-") || name === "role" || name === "list") own.setAttribute(name, value);
    else own[name] = value;
  }
  fill(own, children.flat());
  return own;
}

// The keyboard's focus goes to the new element with the same key.
export function fill(parent, children) {
  const key = parent.contains(document.activeElement) && document.activeElement.dataset.key;
  parent.replaceChildren();
  for (const child of children) if (child) parent.append(child);
  if (key) parent.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}

// Builds the children only if what they show has changed, so that no click is lost between two.
export function refill(parent, shown, children) {
  const text = JSON.stringify(shown);
  if (parent.shown !== text) fill(parent, children());
  parent.shown = text;
}

export const box = (className, ...children) => make("div", { className }, ...children);
export const text = (words, className = "") => make("p", { className }, words);
export const heading = (words) => make("h3", {}, words);
export const button = (words, onclick, more = {}) => make("button", { type: "button", onclick, "data-key": words, ...more }, words);
export const options = (pairs) => pairs.map(([value, words]) => make("option", { value }, words));
export const folded = (title, ...children) => make("details", {}, make("summary", {}, title), box("stack", ...children));
export const counted = (count, word) => `${count.toLocaleString("en")} ${word}${count === 1 ? "" : "s"}`;

export function card(title, detail, onclick) {
  return make("button", { type: "button", className: "card", onclick, "data-key": title }, make("b", {}, title), make("small", {}, detail));
}

export function listRow({ title, aside, detail, colour, isCurrent = false, onclick }, ...more) {
  const own = make("button", { type: "button", onclick, "data-key": `${title} ${detail}`, "aria-current": isCurrent },
    make("b", {}, title), make("span", {}, aside), make("small", {}, detail));
  if (colour) own.style.setProperty("--colour", colour);
  return make("li", {}, own, ...more);
}

// It calls `chosen` with the files.
export function fileButton(words, chosen, more = {}) {
  const input = make("input", { type: "file", multiple: true, hidden: true, "aria-label": words });
  input.onchange = () => {
    if (input.files.length) chosen([...input.files].map((file) => [file.name, file]));
    input.value = "";
  };
  return [button(words, () => input.click(), more), input];
}

const MOST_FOUND = 8;
const plain = (words) => words.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

// `names()` has that of each street, and `chosen` is given the streets of one name.
export function streetFinder(label, names, chosen) {
  const found = make("ul", { className: "list" });
  const input = make("input", { type: "search", placeholder: label, "aria-label": label, autocomplete: "off" });
  input.oninput = () => {
    const wanted = plain(input.value).split(/\s+/).filter(Boolean);
    const fits = (name) => name && wanted.every((word) => plain(name).includes(word));
    const some = wanted.length ? [...new Set(names())].filter(fits).sort().slice(0, MOST_FOUND) : [];
    const choose = (title) => () => {
      input.value = "";
      input.focus();
      fill(found, []);
      chosen(names().flatMap((name, street) => (name === title ? [street] : [])));
    };
    fill(found, some.map((title) => listRow({ title, onclick: choose(title) })));
    if (wanted.length && !some.length) found.append(make("li", { className: "soft" }, "No street has such a name."));
  };
  input.onkeydown = (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    found.querySelector("button")?.click();
  };
  return make("div", {}, input, found);
}
