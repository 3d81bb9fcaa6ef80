// Catches what is typed while the caret is on its way to another record.

import { h } from "./dom.js";
import { tell } from "./notices.js";

/** Runs `move`, and puts the text into the box that then has the caret. `back` gives it one if `move` has not. */
export async function typingAhead(move, back) {
  const holder = h("textarea.ahead", { "aria-label": "Text for the next box", placeholder: " ", dir: "auto", rows: 1 });
  document.body.append(holder);
  holder.focus({ preventScroll: true });
  try {
    await move();
  } finally {
    if (document.activeElement === holder) back();
    holder.remove();
    const isInBox = document.activeElement.matches(".box:read-write");
    if (holder.value && isInBox) document.execCommand("insertText", false, holder.value);
    else if (holder.value) tell(`This was typed between two records, and is in no box: ${holder.value}`, { isError: true });
  }
}
