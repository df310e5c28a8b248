// Building and updating the page. A string only ever becomes a text node.

export const byId = (id) => document.getElementById(id);

const isShown = (value) => value !== null && value !== undefined && value !== false;

/** h("td.dim", {title}, ...children). `style` holds CSS variables; false and null are left out. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  const given = children[0]?.constructor === Object ? children.shift() : {};
  const { style = {}, class: more = [], ...attributes } = given;
  const names = [...classes, more].flat().filter(Boolean);
  if (names.length) element.className = names.join(" ");
  for (const [name, value] of Object.entries(attributes)) {
    if (isShown(value)) element.setAttribute(name, value);
  }
  for (const [name, value] of Object.entries(style)) element.style.setProperty(name, value);
  element.append(...children.flat(Infinity).filter(isShown));
  return element;
}

export const table = (headings, rows) =>
  h(
    "table",
    h(
      "thead",
      h(
        "tr",
        headings.map((text) => h("th", text)),
      ),
    ),
    h("tbody", rows),
  );

export const empty = (text) => h("p.empty", text);

/** Change only what differs, so that focus, selected text and scrolling survive a refresh. */
export function show(parent, ...children) {
  patchChildren(parent, h("div", children));
}

function patchChildren(old, fresh) {
  const wanted = [...fresh.childNodes];
  wanted.forEach((node, index) => {
    const present = old.childNodes[index];
    if (!present) old.append(node);
    else if (present.nodeName !== node.nodeName) present.replaceWith(node);
    else if (!present.isEqualNode(node)) patch(present, node);
  });
  while (old.childNodes.length > wanted.length) old.lastChild.remove();
}

function patch(old, fresh) {
  if (old.nodeType === Node.TEXT_NODE) {
    old.data = fresh.data;
    return;
  }
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) === value) continue;
    // The page's policy refuses a style attribute, but not the same through the CSSOM.
    if (name === "style") old.style.cssText = value;
    else old.setAttribute(name, value);
  }
  patchChildren(old, fresh);
}

/** Call `action(value, element)` when something with this data attribute is clicked. */
export function onClick(name, action) {
  document.addEventListener("click", (event) => {
    const element = event.target.closest(`[data-${name}]`);
    if (element) action(element.getAttribute(`data-${name}`), element);
  });
}

/** Call `action(fields)` with a form's fields and its pressed button. A blank one is null. */
export function onSubmit(id, action) {
  byId(id).addEventListener("submit", (event) => {
    event.preventDefault();
    const entries = [...new FormData(event.target, event.submitter)];
    action(Object.fromEntries(entries.map(([name, text]) => [name, text.trim() || null])));
  });
}

export const chosen = (name) => document.querySelector(`input[name=${name}]:checked`).value;
