// Files and folders that are dropped anywhere on the page.

async function filesIn(entry) {
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((...ends) => entry.file(...ends))]];
  const reader = entry.createReader(), found = [];
  for (let some; (some = await new Promise((...ends) => reader.readEntries(...ends))).length;) {
    for (const own of some) if (!own.name.startsWith(".")) found.push(...await filesIn(own));
  }
  return found;
}

// `dropped` is given pairs of a name and a File.
export function onDrop(dropped) {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  const light = (isOn) => document.body.classList.toggle("dropping", isOn);
  addEventListener("dragover", (event) => {
    if (light(hasFiles(event))) event.preventDefault();
  });
  addEventListener("dragleave", ({ relatedTarget }) => relatedTarget || light(false));
  addEventListener("drop", async (event) => {
    light(false);
    if (!hasFiles(event)) return;
    event.preventDefault();
    const items = [...event.dataTransfer.items].filter(({ kind }) => kind === "file").map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
    const files = (await Promise.all(items.map(([entry, file]) => (entry?.isDirectory ? filesIn(entry) : [[file.name, file]])))).flat();
    if (files.length) dropped(files);
  });
}
