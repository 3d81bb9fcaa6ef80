// The codes and placeholders that a translation takes over from its original.

import { nameIn, tokensIn } from "./marks.js";

/** Each has the `number` of its key, and one or two `tokens`. */
export function piecesOf(row) {
  const codes = Object.entries(row.codes).map(([name, { paired, essential }]) => ({
    number: Number(name.match(/\d+/)[0]),
    tokens: paired ? [`<${name}>`, `</${name}>`] : [`<${name}/>`],
    isCode: true,
    essential,
  }));
  const last = Math.max(0, ...codes.map(({ number }) => number));
  return [...codes, ...row.placeholders.map((token, at) => ({ number: last + at + 1, tokens: [token], essential: true }))];
}

const count = (text, token) => text.split(token).length - 1;

/** `%s` may be needed more than once, and a translator may number it as `%1$s`. */
export function lacking(piece, row, text) {
  const isPositional = !piece.isCode && /^%[^($]*$/.test(piece.tokens[0]);
  const plain = isPositional ? text.replace(/%\d+\$/g, "%") : text;
  return piece.tokens.filter((token) => count(plain, token) < (isPositional ? count(row.original, token) : 1));
}

/** The piece to insert next: in the original's order, but a pair that is open is closed first. */
export function nextPiece(row, text) {
  const wanted = piecesOf(row).flatMap((piece) => lacking(piece, row, text).map((token) => ({ piece, at: row.original.indexOf(token) })));
  wanted.sort((one, other) => one.at - other.at);
  const open = tokensIn(text).findLast((token) => row.codes[nameIn(token)]?.paired && !text.includes(`</${nameIn(token)}>`));
  return (wanted.find(({ at }) => at > row.original.indexOf(open ?? "\0")) ?? wanted[0])?.piece;
}
