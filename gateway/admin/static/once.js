// A button whose work is begun only once, however it is clicked.

import { button } from "./dom.js";
import { guarded } from "./notices.js";

/** The second click of a double click is ignored, since another button may have moved under the pointer by then. */
export function onceButton(label, work, properties = {}) {
  const node = button(label, start, properties);
  async function start(event) {
    if (event.detail > 1 || node.hasAttribute("aria-disabled")) return;
    // Unlike `disabled`, this leaves the focus where it is.
    node.setAttribute("aria-disabled", "true");
    await guarded(work)();
    node.removeAttribute("aria-disabled");
  }
  return node;
}
