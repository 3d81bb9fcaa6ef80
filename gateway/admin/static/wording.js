// The words and small pictures for states, counts and times.

import { h } from "./dom.js";

export const FILTERS = {
  open: { label: "To do", kinds: ["missing", "stale", "draft", "machine"] },
  missing: { label: "Missing", kinds: ["missing"] },
  stale: { label: "Stale", kinds: ["stale"] },
  draft: { label: "Drafts", kinds: ["draft"] },
  machine: { label: "Machine-made", kinds: ["machine"] },
  all: { label: "All", kinds: ["missing", "stale", "draft", "machine", "translated"] },
};

/** What a change did to its texts, by its way. */
export const WAYS = {
  typing: "drafted", publish: "published", discard: "discarded", unpublish: "unpublished", api: "written through the API",
  slugs: "made as slugs",
  import: "imported", undo: "taken back", translate: "translated by machine", restore: "restored", delete: "retired with the record",
};

export const number = (count) => count.toLocaleString("en");
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
export const sentence = (clause) => `${clause[0].toUpperCase()}${clause.slice(1)}.`;
export const totalOf = (texts) => texts.translated + texts.stale + texts.missing;

export function ago(seconds) {
  if (seconds < 60) return "just now";
  const [unit, length] = [["day", 86400], ["hour", 3600], ["minute", 60]].find(([, length]) => seconds >= length);
  return `${counted(Math.floor(seconds / length), unit)} ago`;
}

export function moment(time) {
  const date = new Date(time * 1000);
  return h("time", { datetime: date.toISOString() }, date.toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" }));
}

export const badge = (kind, label) => h(`span.badge.${kind}`, {}, label);

/** What is left to do among some texts. */
export function badges(texts) {
  const labels = {
    missing: `${number(texts.missing)} missing`,
    stale: `${number(texts.stale)} stale`,
    draft: counted(texts.draft, "draft"),
    machine: `${number(texts.machine)} machine-made`,
  };
  return Object.entries(labels).filter(([kind]) => texts[kind]).map(([kind, label]) => badge(kind, label));
}

export function bar(texts) {
  const parts = ["translated", "stale", "missing"].map((kind) => {
    const part = h(`i.${kind}`);
    part.style.flexGrow = texts[kind];
    return part;
  });
  return h("span.bar", { "aria-hidden": "true" }, parts);
}
