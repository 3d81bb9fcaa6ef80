// The banner for texts that the gateway does not have yet, or has not published yet.

import { href } from "./address.js";
import { $, button, h, redraw } from "./dom.js";
import { announce, hear } from "./events.js";
import { marked } from "./marks.js";
import { dialog } from "./notices.js";
import { unsent } from "./outbox.js";
import { mayPublish, nameOf } from "./session.js";
import { counted } from "./wording.js";

/** An answer that comes within this time needs no banner. */
const USUAL_WAIT = 1000;
let timer;

const confirmed = () => unsent().filter((slot) => slot.confirmed);
const unsaved = () => unsent().filter((slot) => !slot.confirmed && (slot.problem || slot.conflict));
const textsAre = (slots) => `${counted(slots.length, "text")} ${slots.length === 1 ? "is" : "are"}`;

export function watchUnsent() {
  hear("outbox", draw);
}

function draw() {
  const isLate = confirmed().some((slot) => slot.problem || Date.now() - slot.confirmed.time >= USUAL_WAIT);
  clearTimeout(timer);
  if (confirmed().length && !isLate) timer = setTimeout(draw, USUAL_WAIT / 4);
  const sentences = [isLate && aboutConfirmed(confirmed()), unsaved().length && aboutUnsaved(unsaved())].filter(Boolean);
  redraw($("#unsent"), sentences.length > 0 && [h("span", {}, sentences.join(" ")), button("Show", show, { "data-name": "show" })]);
}

function aboutConfirmed(slots) {
  const caution = slots.every((slot) => slot.isKept) ? "" : " Keep this page open.";
  const goal = slots.some((slot) => mayPublish(slot.target)) ? "published" : "saved for review";
  return `${textsAre(slots)} waiting to be ${goal}.${caution}`;
}

function aboutUnsaved(slots) {
  const where = slots.every((slot) => slot.isKept) ? "kept in this browser" : "kept only while this page stays open";
  const why = slots.every((slot) => slot.problem?.mayPass) ? ", and will be saved as soon as the gateway answers." : ", but not saved yet.";
  return `${textsAre(slots)} ${where}${why}`;
}

function show() {
  dialog("Waiting texts", (close) => h("ul.versions", {}, [...confirmed(), ...unsaved()].map((slot) => item(slot, close))));
}

function item(slot, close) {
  const { resource, id, locale } = slot.target;
  const address = href({ ...slot.target, text: (slot.conflict ?? slot.base).key, pane: "" });
  const link = h("a", { href: address, onclick: () => close() }, `${resource} ${id} in ${nameOf(locale)}`);
  const text = h("p.text", { dir: "auto" }, marked(slot.confirmed?.text ?? slot.pending, slot.base));
  const choice = (label, act) => button(label, (event) => {
    event.target.replaceWith(h("p.soft", { role: "status" }, act(slot)));
    announce("changed");
  });
  const way = slot.confirmed ? choice(mayPublish(slot.target) ? "Do not publish" : "Leave it as it is", withdraw) : choice("Throw this text away", throwAway);
  return h("li", {}, h("p.soft", {}, link, ` · ${reasonFor(slot)}`), text, way);
}

function reasonFor(slot) {
  if (slot.problem) return slot.problem.message;
  return slot.conflict ? "This text has been changed elsewhere." : "The gateway has not answered yet.";
}

function withdraw(slot) {
  const mayHaveArrived = !slot.confirmed || slot.isPublishing || slot.problem?.action === "publish";
  slot.withdraw();
  return mayHaveArrived ? "It is not sent again, but it may have arrived already. Its record shows whether." : "It will not be published.";
}

function throwAway(slot) {
  slot.conflict = null;
  slot.forget();
  return "Thrown away.";
}
