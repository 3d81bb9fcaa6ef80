// Inline codes as small marks. A mark is an image, which every browser's caret treats as one character.

import { h } from "./dom.js";

const CODE = /(<\/[a-z]{1,20}[1-9][0-9]{0,6}>|<[a-z]{1,20}[1-9][0-9]{0,6}\/?>)/;
const KINDS = { a: "link", b: "bold", i: "italics", br: "line break", img: "image", code: "code", obj: "object", s: "struck out", u: "underlined", keep: "fixed text" };

export const nameIn = (token) => token.replace(/[</>]/g, "");
export const withoutCodes = (text) => text.split(CODE).filter((_, at) => at % 2 === 0).join("");
export const isLineBreak = (token) => /^<br\d/.test(token);
export const tokensIn = (text) => text.split(CODE).filter((_, at) => at % 2);

/** `codes` are the original's, by name, if they are known. */
export function mark(token, codes) {
  const name = nameIn(token);
  const [kind, count] = name.split(/(?<=\D)(?=\d)/);
  const role = token.startsWith("</") ? "close" : token.endsWith("/>") ? "single" : "open";
  const label = `${KINDS[kind] ?? kind} ${count}`;
  const shown = role === "close" ? `/${count}` : label;
  const width = 6.6 * shown.length + 9;
  const text = `<text x="50%" y="12" text-anchor="middle" font-family="monospace" font-size="11" font-weight="bold" fill="#fff">${shown}</text>`;
  const picture = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="16">${text}</svg>`;
  const alt = `${{ open: "start of ", close: "end of ", single: "" }[role]}${label}`;
  const weight = !codes ? "optional" : !Object.hasOwn(codes, name) ? "unknown" : codes[name].essential ? "essential" : "optional";
  const title = codes?.[name]?.hint ? `${alt}: ${codes[name].hint}` : alt;
  return h(`img.mark.${role}.${weight}`, { src: `data:image/svg+xml,${encodeURIComponent(picture)}`, alt, title, "data-code": token, draggable: "false" });
}

/** The nodes for a text of a row. Only a segment has codes. */
export function marked(text, { form, codes }) {
  return form === "segment" ? text.split(CODE).map((part, at) => (at % 2 ? mark(part, codes) : part)) : [text];
}

/** One of the gateway's messages, with marks where it names codes. */
export const explained = (message, codes) => marked(message, { form: "segment", codes });

/** For runs of words, each `same`, `del` or `ins`. */
export function compared(runs, row) {
  return runs.map(([kind, text]) => (kind === "same" ? marked(text, row) : h(kind, {}, marked(text, row))));
}

/** The coded text that some nodes stand for. */
export function coded(parent) {
  let text = "";
  for (const node of parent.childNodes) {
    if (node.nodeType === Node.TEXT_NODE) text += node.data;
    else if (node.nodeName === "BR") text += "\n";
    else text += node.dataset.code ?? `${node.nodeName === "DIV" && text ? "\n" : ""}${coded(node)}`;
  }
  return text;
}

/** For `copy` and `dragstart` outside a box. A browser would give the marks' descriptions, and the words that are struck out. */
export function giveWords(event) {
  const selection = getSelection();
  if (event.defaultPrevented || !selection.rangeCount || event.target.closest?.(".box")) return;
  const copy = selection.getRangeAt(0).cloneContents();
  if (!copy.querySelector(".mark, del")) return;
  for (const node of copy.querySelectorAll(".mark, del")) node.replaceWith(isLineBreak(node.dataset.code ?? "") ? "\n" : "");
  for (const block of copy.querySelectorAll("p, li")) block.append("\n");
  const data = event.clipboardData ?? event.dataTransfer;
  data.clearData();
  data.setData("text/plain", coded(copy).trim());
  if (event.type === "copy") event.preventDefault();
}
