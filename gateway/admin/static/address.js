// The view, which lives in the page's address, so that it can be sent to someone.

import { FILTERS } from "./wording.js";
import { session, targetLanguages } from "./session.js";

const NAMES = ["resource", "locale", "show", "search", "after", "id", "text", "pane"];
const site = new URLSearchParams(location.search).get("site");
let onChange;

/** `id` is the open record, `text` the key of its text, and `after` the record behind which the list begins. */
export const view = Object.fromEntries(NAMES.map((name) => [name, ""]));

export function href(changes) {
  const values = Object.entries({ site, ...view, ...changes }).filter(([, value]) => value);
  return `?${new URLSearchParams(values)}`;
}

export function go(changes, { replace = false } = {}) {
  if (href(changes) !== location.search) history[replace ? "replaceState" : "pushState"](null, "", href(changes));
  return arrive();
}

/** Notes something that the page already shows. */
export function note(changes) {
  Object.assign(view, changes);
  try {
    history.replaceState(null, "", href({}));
  } catch {
    // Safari limits how often the address may change.
  }
}

export function follow(listener) {
  onChange = listener;
  addEventListener("popstate", arrive);
  addEventListener("click", (event) => {
    const link = event.target.closest?.("a[href^='?']");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    if (link.search !== location.search) history.pushState(null, "", link.href);
    arrive();
  });
  return arrive();
}

function arrive() {
  const query = new URLSearchParams(location.search);
  for (const name of NAMES) view[name] = query.get(name) ?? "";
  const [languages, unknown] = [targetLanguages(), []];
  if (!languages.some(({ code }) => code === view.locale)) {
    if (view.locale) unknown.push(`language “${view.locale}”`);
    view.locale = (languages.find(({ edit }) => edit) ?? languages[0]).code;
  }
  if (view.resource && !session.resources.includes(view.resource)) {
    unknown.push(`resource “${view.resource}”`);
    view.resource = "";
  }
  if (unknown.length) view.id = view.text = view.after = "";
  if (!Object.hasOwn(FILTERS, view.show)) view.show = "open";
  return onChange(unknown);
}
