// A field for each option that the server lists. A change is sent at once, and its error stands beside it.

import { inWords, server, setOptions, upload } from "./api.js";
import { box, button, fileButton, folded, make, options, refill } from "./widgets.js";

const MOST_SUGGESTIONS = 400;
const made = new Map();

const capital = (words) => words[0].toUpperCase() + words.slice(1);
const quoted = (word, mark) => (/^[\w:.-]+$/.test(word) ? word : mark + word.replaceAll(mark, mark + mark) + mark);

function conditions(values) {
  const each = Object.entries(values).flatMap(([column, own]) => own.map((value) => `${quoted(column, '"')} = ${quoted(value, "'")}`));
  return each.slice(0, MOST_SUGGESTIONS).map((condition) => [condition, ""]);
}

// A file that could not be read has told its columns or layers only in the error.
function offered(error = "") {
  const list = error.match(/(?:Name one of|There are|It has) (".*")|(".*") could each/);
  return list && [...(list[1] ?? list[2]).matchAll(/"([^"]+)"/g)].map(([, name]) => name);
}

// Those of a list, or null where the field takes any text.
function choicesOf({ name, kind, choices, usual, repeats, empty }, { files, network, columns, errors }, value) {
  if (repeats) return null;
  if (kind === "choice") return [["", empty || "as usual"], ...choices.filter(([own]) => own !== usual || own === value)];
  const named = kind === "file" ? files.filter((own) => own !== network)
    : kind === "column" && columns.values ? [...Object.keys(columns.values), "none"]
    : (kind === "column" || name === "layer") && offered(errors[name]);
  if (!named) return null;
  return [["", kind === "file" ? "none" : "as guessed"], ...[...new Set([...named, value || []].flat())].map((own) => [own, own])];
}

function control(about, isList) {
  const id = `option-${about.name}`, own = { id, "aria-describedby": `${id}-error ${id}-help` };
  const input = about.kind === "switch" ? make("input", { ...own, type: "checkbox" })
    : isList ? make("select", own)
    : about.repeats ? make("textarea", { ...own, rows: 1, wrap: "off", title: "Shift+Enter begins another line", placeholder: about.empty, spellcheck: false })
    : make("input", { ...own, type: "text", placeholder: about.empty, autocomplete: "off", spellcheck: false });
  input.oninput = () => (input.isEdited = true);
  input.onchange = async () => {
    const lines = input.value.split("\n").map((line) => line.trim()).filter(Boolean);
    const value = about.kind === "switch" ? input.checked : lines.length > 1 ? lines : lines[0];
    await setOptions({ [about.name]: value || null });
    input.isEdited = document.activeElement === input && input.value.trim() !== lines.join("\n");
    updateFields();
  };
  // Enter sends a field, as in the others. With Shift it begins a line.
  input.onkeydown = (event) => {
    if (!about.repeats || event.key !== "Enter" || event.shiftKey) return;
    event.preventDefault();
    input.onchange();
  };
  return input;
}

// `more` are buttons that stand beside it.
export function field(named, ...more) {
  const about = server.form.fields.find(({ name }) => name === named) ?? named, id = `option-${about.name}`;
  const label = make("label", { htmlFor: id }, about.label), suggestions = make("datalist", { id: `${id}-list` });
  const loader = about.kind === "file" ? fileButton("Open…", (files) => upload(files, about.name), { "aria-label": `Open a file for ${about.label}` }) : [];
  const row = box("row", ...more, ...loader), error = make("p", { id: `${id}-error`, className: "error", role: "alert" });
  const help = about.help && capital(about.help);
  const node = box("field", label, row, suggestions, error, make("small", { id: `${id}-help` }, inWords(help)));
  let input = null;

  function update(state) {
    const value = state.options[about.name] ?? "", choices = choicesOf(about, state, value), wrong = state.errors[about.name];
    if (!input || (input.tagName === "SELECT") !== Boolean(choices)) {
      input?.remove();
      (about.kind === "switch" ? label : row).prepend((input = control(about, choices)));
    }
    if (choices) refill(input, choices, () => options(choices));
    if (about.kind === "condition") {
      input.setAttribute("list", suggestions.id);
      const values = { area_where: state.areaValues, working: {} }[about.name] ?? state.columns.values ?? {};
      refill(suggestions, [state.layers.network, state.options.area], () => options(conditions(values)));
      if (about.name === "area_where") input.placeholder = `${about.empty}, or such as ${suggestions.firstChild?.value}`;
    }
    if (!input.isEdited) input[about.kind === "switch" ? "checked" : "value"] = value;
    if (about.repeats) input.rows = Math.min(input.value.split("\n").length, 6);
    input.ariaInvalid = Boolean(wrong);
    if (wrong && !error.textContent) for (let own = node; (own = own.parentElement?.closest("details"));) own.open = true;
    error.textContent = inWords(wrong ?? "");
  }
  made.set(about.name, { node, update, about });
  return node;
}

// The fields of a group of options that have no place yet.
export function group(name, title = inWords(capital(name))) {
  const own = server.form.fields.filter((about) => about.group === name && !made.has(about.name));
  return folded(title, ...own.map((about) => field(about.name)));
}

export const groupsLeft = () => [...new Set(server.form.fields.filter(({ name }) => !made.has(name)).map((about) => about.group))];
export const fieldOf = (name) => made.get(name);

// An error, with the way to its field.
export function wrongField([name, words], goToField) {
  const label = fieldOf(name)?.about.label ?? "the streets";
  return make("p", { className: "notice error" }, `${inWords(words)} `, button(`Go to “${label}”`, () => goToField(name), { className: "link" }));
}

export function updateFields() {
  for (const { update } of made.values()) update(server.state);
}
