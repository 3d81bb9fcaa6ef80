// The banner for texts that the gateway does not have yet.

import { href } from "./address.js";
import { $, button, h, redraw } from "./dom.js";
import { announce, hear } from "./events.js";
import { dialog } from "./notices.js";
import { unsent } from "./outbox.js";
import { nameOf } from "./session.js";
import { counted } from "./wording.js";

const stuck = () => unsent().filter((slot) => slot.problem || slot.conflict);

export function watchUnsent() {
  hear("outbox", () => {
    const slots = stuck();
    const where = slots.every((slot) => slot.isKept) ? "kept in this browser" : "kept only while this page stays open";
    const why = slots.every((slot) => slot.problem?.mayPass) ? ", and will be saved as soon as the gateway answers." : ", but not saved yet.";
    const message = `${counted(slots.length, "text")} ${slots.length === 1 ? "is" : "are"} ${where}${why}`;
    redraw($("#unsent"), slots.length > 0 && [h("span", {}, message), button("Show", show, { "data-name": "show" })]);
  });
}

function show() {
  dialog("Not saved yet", (close) => h("ul.versions", {}, stuck().map((slot) => item(slot, close))));
}

function item(slot, close) {
  const { resource, id, locale } = slot.target;
  const link = h("a", { href: href({ ...slot.target, text: slot.base.key, pane: "" }), onclick: () => close() }, `${resource} ${id} in ${nameOf(locale)}`);
  const discard = () => {
    slot.forget();
    slot.conflict = null;
    node.remove();
    announce("changed");
  };
  const reason = slot.problem?.message ?? "Someone else has changed this text.";
  const node = h("li", {}, h("p.soft", {}, link, ` · ${reason}`), h("p.text", { dir: "auto" }, slot.pending), button("Throw this text away", discard));
  return node;
}
