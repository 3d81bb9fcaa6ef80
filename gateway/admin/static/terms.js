// The glossary's terms: marked in the original, and offered below the box.

import { button, h, inLanguage } from "./dom.js";
import { isLineBreak, withoutCodes } from "./marks.js";
import { keepsFocus } from "./row-parts.js";
import { languageOf, sourceLanguage } from "./session.js";

/** The nodes of an original, with each term underlined. */
export function withTerms(nodes, { terms }) {
  if (!terms.length) return nodes;
  const holder = h("div", {}, nodes);
  const places = terms.flatMap((term) => term.places.map(([start, end]) => ({ term, start, end })));
  places.sort((one, other) => one.start - other.start);
  let position = 0;
  for (const node of shownNodes(holder)) {
    if (node.nodeType !== Node.TEXT_NODE) {
      position += 1;
      continue;
    }
    const characters = [...node.data];
    node.replaceWith(...underlined(characters, position, places));
    position += characters.length;
  }
  return [...holder.childNodes];
}

/** The texts and line breaks of the present original. Words that are struck out are no part of it. */
function shownNodes(parent) {
  return [...parent.childNodes].flatMap((node) => {
    if (node.nodeType === Node.TEXT_NODE || isLineBreak(node.dataset.code ?? "")) return [node];
    return node.nodeName === "DEL" ? [] : shownNodes(node);
  });
}

/** `position` is that of the first character within the original. */
function underlined(characters, position, places) {
  const parts = [];
  let done = 0;
  for (const { term, start, end } of places) {
    const from = Math.max(start - position, 0);
    const to = Math.min(end - position, characters.length);
    if (from >= to) continue;
    const title = term.note ? `${term.translation}: ${term.note}` : term.translation;
    parts.push(characters.slice(done, from).join(""), h("span.term", { title }, characters.slice(from, to).join("")));
    done = to;
  }
  return [...parts, characters.slice(done).join("")];
}

/** The gateway also knows a term's other forms, but only as of the last save. */
function isUsed(term, row) {
  const text = withoutCodes(row.box.text).toLowerCase();
  return text.includes(term.translation.toLowerCase()) || (term.isUsed && text.trim() !== "");
}

/** The first that the box lacks. If it lacks none, the first that the original has more often. */
function nextTerm(row) {
  const { terms } = row.data;
  const times = (term) => withoutCodes(row.box.text).toLowerCase().split(term.translation.toLowerCase()).length - 1;
  return terms.find((term) => !isUsed(term, row)) ?? terms.find((term) => times(term) < term.places.length);
}

export function insertTerm(row, term = nextTerm(row)) {
  if (term && row.isEditable) row.box.insert(term.insert);
}

export function termButtons(row) {
  const next = nextTerm(row);
  return row.data.terms.map((term) => {
    const used = isUsed(term, row);
    const face = [
      h("bdi.soft", inLanguage(sourceLanguage()), term.original),
      h("bdi", inLanguage(languageOf(row.target.locale)), term.translation),
      term.note && h("bdi.soft", {}, `(${term.note})`),
      used && h("span", { role: "img", "aria-label": "is in the text" }, "✓"),
      term === next && h("kbd", {}, "Ctrl+G"),
    ];
    const attributes = { class: `piece offered-term ${used ? "used" : "needed"}`, tabindex: -1, ...keepsFocus };
    return button(face, () => insertTerm(row, term), attributes);
  });
}
