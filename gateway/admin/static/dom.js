// Makes elements. Texts only ever become text nodes.

export const $ = (selector) => document.querySelector(selector);

/** `h("a.chip", {href, onclick}, "text")`. Children that are false, null or undefined are left out. */
export function h(selector, properties = {}, ...children) {
  const [name, ...classes] = selector.split(".");
  const node = document.createElement(name);
  if (classes.length) node.className = classes.join(" ");
  for (const [key, value] of Object.entries(properties)) {
    if (key.startsWith("on")) node.addEventListener(key.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(key, value === true ? "" : value);
  }
  return fill(node, ...children);
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter((child) => child !== false && child != null && child !== ""));
  return node;
}

/** Like `fill`, but it leaves what has not changed, and puts the focus back on the child with the same `data-name`. */
export function redraw(node, ...children) {
  const fresh = fill(node.cloneNode(), ...children);
  if (fresh.isEqualNode(node)) return;
  const name = node.contains(document.activeElement) && document.activeElement.dataset.name;
  node.replaceChildren(...fresh.childNodes);
  if (name) [...node.querySelectorAll("[data-name]")].find((child) => child.dataset.name === name)?.focus();
}

export const button = (label, onclick, properties = {}) => h("button", { type: "button", onclick, ...properties }, label);

/** The attributes for text in a language. Its direction is the language's, whatever its first word is. */
export const inLanguage = (language) => ({ lang: language.tag, dir: language.dir });

export function debounced(work, milliseconds) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(work, milliseconds);
  };
}
