// Users' text goes into a page only as textContent.

export function element(tag, text = "", properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

export function button(text, label, onClick) {
  const own = element("button", text, { type: "button", title: label, onclick: onClick });
  own.setAttribute("aria-label", label);
  return own;
}
