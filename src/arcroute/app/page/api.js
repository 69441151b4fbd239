// Talks to the server, which holds all the work. `server.state` is the last that it told.

import { button, byId, fill, make } from "./widgets.js";

const IDLE_MS = 1000, BUSY_MS = 350;
const GONE = "The app has been closed. Your work is kept: start it again, and use the address that it prints.";
const token = new URLSearchParams(location.search).get("token") ?? "";

export const server = { state: null, form: null, onChange: () => {} };
let queue = Promise.resolve(), waiting = [], asked = 0, answered = 0, lastText = "", isLost = false;

export async function request(path, options = {}) {
  const reply = await fetch(`/api/${path}`, { ...options, headers: { Authorization: `Bearer ${token}` } })
    .catch(() => Promise.reject(new Error(GONE)));
  if (!reply.ok) throw new Error((await reply.json()).error);
  return reply;
}

// Messages name the flags of the command line. Here they are fields.
export function inWords(message) {
  return message.replace(/--[a-z-]+/g, (flag) => {
    const field = server.form?.fields.find((own) => own.flag === flag);
    return field ? `“${field.label}”` : flag;
  });
}

export const isBenchmark = ({ layers, columns }) => Boolean(layers.network) && !columns.values;

export function complain(message) {
  byId("alert").hidden = !message;
  fill(byId("alert"), message ? [make("span", {}, inWords(message)), button("Close", () => complain(""))] : []);
}

// For work that would otherwise give no sign of itself.
export function announce(words) {
  Object.assign(byId("done"), { hidden: !words, textContent: words });
  for (const fading of byId("done").getAnimations()) fading.currentTime = 0;
}

function showBusy() {
  const activity = server.state?.activity, words = waiting[0] ?? (activity?.kind === "solve" ? "" : activity?.words);
  byId("busy").hidden = !words;
  byId("busy").textContent = words ? `${words}…` : "";
  document.body.ariaBusy = Boolean(waiting.length || activity);
}

// An answer that a later one has overtaken is dropped.
async function askForState(path, options) {
  const number = ++asked, text = await (await request(path, options)).text(), state = JSON.parse(text);
  if (text === lastText || (number < answered && state.revision <= server.state.revision)) return;
  if (state.failure && state.failure !== server.state?.failure && byId("solve")?.hidden !== false) complain(state.failure);
  [answered, lastText, server.state] = [Math.max(number, answered), text, state];
  showBusy();
  server.onChange();
}

// One after another. It gives whether the work succeeded.
function inTurn(words, work) {
  waiting = [...waiting, words];
  showBusy();
  complain("");
  announce("");
  queue = queue.then(work).then(() => true, async (error) => {
    complain(error.message);
    await askForState("state").catch(() => {});
    server.onChange();
    return false;
  }).finally(() => {
    waiting = waiting.slice(1);
    showBusy();
  });
  return queue;
}

const post = (name, body) => askForState(name, { method: "POST", body: JSON.stringify({ revision: server.state.revision, ...body }) });

// A body that names streets or routes by number brings the revision in which the user saw them.
export const act = (name, body = {}, words = "Working") => inTurn(words, () => post(name, body));
export const setOptions = (options) => act("options", { options }, "Reading the streets");

// `files` are pairs of a name, which may lead through folders, and a File.
export function upload(files, role, dropped = false) {
  const name = crypto.randomUUID().replaceAll("-", "").slice(-16);
  return inTurn(`Reading ${files[0][0]}`, async () => {
    for (const [path, body] of files) {
      await request(`uploads/${name}/${path.split("/").map(encodeURIComponent).join("/")}`, { method: "PUT", body });
    }
    await post("open", { upload: name, role, dropped });
    if (server.state.isRead) announce(`${server.state.undo.replace("opening", "Opened")}.`);
  });
}

export function save(name) {
  return inTurn(`Writing ${name}`, async () => {
    const reply = await request(`files/${name}`), href = URL.createObjectURL(await reply.blob());
    const [, download] = reply.headers.get("Content-Disposition").match(/filename="(.+)"/);
    make("a", { href, download }).click();
    announce(`${download} is among your downloads.`);
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
}

// So it learns of a search's progress, and of what other tabs do.
export async function keepUp() {
  try {
    server.form ??= await (await request("form")).json();
    if (!waiting.length && (!document.hidden || !server.state)) await askForState("state");
    if (isLost) complain("");
    isLost = false;
  } catch (error) {
    if (!isLost) complain(error.message);
    isLost = true;
  }
  setTimeout(keepUp, isLost ? 5 * IDLE_MS : server.state?.activity ? BUSY_MS : IDLE_MS);
}
