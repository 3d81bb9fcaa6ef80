// Who has changed one text and when.

import { read } from "./api.js";
import { button, h, inLanguage } from "./dom.js";
import { marked } from "./marks.js";
import { dialog, guarded } from "./notices.js";
import { languageOf } from "./session.js";
import { undo } from "./undo.js";
import { WAYS, badge, moment } from "./wording.js";

export const showVersions = guarded(async (row) => {
  await row.slot.save();
  const versions = await read("versions", { ...row.target, key: row.data.key });
  let chosen;
  await dialog("Versions of this text", (close) => {
    const choose = (action) => () => {
      chosen = action;
      close();
    };
    return versions.length ? h("ol.versions", {}, versions.map((one) => item(row, one, choose))) : h("p.soft", {}, "The store has none yet.");
  });
  row.focus();
  await chosen?.();
});

function item(row, version, choose) {
  const { text, isDraft, isPresent, outdated, engine, author, time, way, change, changed } = version;
  const kind = isDraft ? badge("draft", isPresent ? "Draft" : "Earlier draft") : badge(isPresent ? "translated" : "missing", isPresent ? "Published" : "Was published");
  return h("li", {},
    h("p.soft", {}, kind, engine && badge("machine", `Machine: ${engine}`), outdated && badge("stale", "Of an earlier original"), h("bdi", {}, author), ", ", moment(time), way && !["typing", "publish"].includes(way) && `, ${way === "undo" ? "brought back" : (WAYS[way] ?? way)}`),
    h("p.text", inLanguage(languageOf(row.target.locale)), marked(text, row.data)),
    row.isEditable && text !== row.box.text && button("Use this text", choose(() => row.take(text))), " ",
    change && changed === 1 && button("Undo this change", choose(() => undo(change))),
  );
}
