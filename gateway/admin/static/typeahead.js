// Catches what is typed while the caret is on its way to another record.

import { h } from "./dom.js";
import { tell } from "./notices.js";

let holder = null;
let isComposing = false;
let postponed = null;

/** Moving the caret would end an input method's composition half done. Tells whether `focus` has to wait for its end. */
export function waitsForComposition(focus) {
  if (isComposing) postponed = focus;
  return isComposing;
}

/** Runs `move`, and puts the text into the box that then has the caret. `back` gives it one if `move` has not. */
export async function typingAhead(move, back) {
  if (holder) return move();
  holder = h("textarea.ahead", { "aria-label": "Text for the next box", placeholder: " ", dir: "auto", rows: 1 });
  holder.addEventListener("compositionstart", () => (isComposing = true));
  holder.addEventListener("compositionend", () => (isComposing = false));
  document.querySelector("main").append(holder);
  holder.focus({ preventScroll: true });
  try {
    await move();
  } finally {
    if (isComposing) await new Promise((resolve) => holder.addEventListener("compositionend", resolve));
    if (document.activeElement === holder) (postponed ?? back)();
    handOver(holder.value);
    holder.remove();
    holder = null;
    postponed = null;
  }
}

function handOver(text) {
  if (!text) return;
  if (document.activeElement.matches(".box:read-write")) document.execCommand("insertText", false, text);
  else tell(`This was typed between two records, and is in no box: ${text}`, { isError: true });
}
