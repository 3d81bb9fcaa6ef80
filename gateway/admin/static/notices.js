// Messages at the foot of the page, and dialogs.

import { $, button, fill, h } from "./dom.js";

let timer;

/** It stays a few seconds. An error stays until it is dismissed, or another message comes. */
export function tell(message, { action, isError = false } = {}) {
  clearTimeout(timer);
  const [shown, other] = isError ? [$("#alert"), $("#notice")] : [$("#notice"), $("#alert")];
  fill(other);
  fill(shown, h("span", {}, message), action, isError && button("Dismiss", () => fill(shown)));
  if (!isError) timer = setTimeout(() => shown.contains(document.activeElement) || fill(shown), 8000);
}

/** After the message that is showing, so that its Undo stays. */
export function add(message) {
  const shown = $("#notice span");
  if (!shown) tell(message);
  else if (!shown.textContent.endsWith(message)) shown.append(` ${message}`);
}

export const complain = (error) => tell(error.message, { isError: true });

export const guarded = (work) => async (...args) => {
  try {
    return await work(...args);
  } catch (error) {
    complain(error);
  }
};

/** Resolves to true if the person has chosen `confirm`. `content` may be a function of `close`. */
export function dialog(title, content, confirm = null) {
  const node = h("dialog", { "aria-labelledby": "dialog-title" });
  const close = (answer = "") => node.close(answer);
  const choices = [
    // The second click of the double click that has opened the dialog confirms nothing.
    confirm && button(confirm, (event) => event.detail > 1 || close("yes"), { class: "primary", autofocus: true }),
    button(confirm ? "Cancel" : "Close", () => close(), { autofocus: !confirm }),
  ];
  const body = h("div.body", { tabindex: 0, role: "group", "aria-label": title }, typeof content === "function" ? content(close) : content);
  document.body.append(fill(node, h("h2", { id: "dialog-title" }, title), body, h("div.choices", {}, choices)));
  node.showModal();
  return new Promise((resolve) => {
    node.addEventListener("close", () => {
      node.remove();
      resolve(node.returnValue === "yes");
    });
  });
}

/** In place of a pane's content. */
export function failure(error, again) {
  return h("div.empty", { role: "alert" }, h("p.error", {}, error.message), button("Try again", again));
}
