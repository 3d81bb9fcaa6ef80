// The site's latest changes, with their texts and undo.

import { href } from "./address.js";
import { read } from "./api.js";
import { changeTexts } from "./change-texts.js";
import { fill, h } from "./dom.js";
import { dialog, failure } from "./notices.js";
import { onceButton } from "./once.js";
import { languageOf, nameOf } from "./session.js";
import { undo } from "./undo.js";
import { WAYS, badge, counted, moment, number } from "./wording.js";

export class History {
  constructor() {
    this.loads = 0;
    /** The last change in the list. */
    this.oldest = Infinity;
    this.list = h("ol.changes");
    this.foot = h("div");
    this.node = h("section.page.narrow", { tabindex: -1 },
      h("h2", {}, "History"),
      h("p.soft", {}, "An undo leaves each text that has changed again since. It can be undone in turn."),
      this.list,
      this.foot,
    );
  }

  /** Without `before`, it reads the list anew, as far back as it has reached. */
  async load(before = null) {
    const own = ++this.loads;
    try {
      let page = await read("history", { before });
      const { changes } = page;
      while (page.hasMore && changes.at(-1).change > this.oldest) {
        page = await read("history", { before: changes.at(-1).change });
        changes.push(...page.changes);
      }
      if (own === this.loads) this.draw(changes, page.hasMore, before !== null);
    } catch (error) {
      if (own === this.loads) fill(this.foot, failure(error, () => this.load(before)));
    }
  }

  draw(changes, hasMore, areOlder) {
    const focused = this.node.contains(document.activeElement) && document.activeElement;
    const items = changes.map(item);
    this.oldest = changes.at(-1)?.change ?? this.oldest;
    fill(this.list, areOlder && [...this.list.children], items);
    fill(this.foot,
      hasMore && onceButton("Older changes", () => this.load(this.oldest)),
      !this.list.children.length && h("p.empty.soft", {}, "Nothing has been changed yet."),
    );
    if (!focused) return;
    const place = areOlder ? items[0] : items.find((one) => one.dataset.change === focused.closest("li")?.dataset.change);
    (place?.querySelector("button") ?? this.node).focus({ preventScroll: true });
  }
}

const isUndone = ({ texts, takenBack }) => takenBack >= texts;

function item(entry) {
  const { change, author, time, file, undoes, texts, takenBack, mayUndo } = entry;
  const mark = isUndone(entry) ? "Undone" : `${number(takenBack)} of ${number(texts)} undone`;
  return h("li", { "data-change": change, class: isUndone(entry) && "undone" },
    h("span.soft", {}, `#${change}`),
    h("div", {},
      h("p", {}, summary(entry), " ", takenBack > 0 && badge("stale", mark)),
      h("p.soft", {}, h("bdi", {}, author), ", ", moment(time), file && [", from ", h("bdi", {}, file)], undoes && `, undoes #${undoes}`),
    ),
    h("div.actions", {},
      onceButton("Texts", () => open(entry), { "aria-label": `Texts of change ${change}` }),
      mayUndo && !isUndone(entry) && onceButton("Undo…", () => open(entry, true), { "aria-label": `Undo change ${change}` }),
    ),
  );
}

function summary({ way, resources, languages, records, record, texts }) {
  const locale = languages.find(languageOf);
  const where = record && locale
    ? h("a", { href: href({ resource: resources[0], locale, id: record.id, text: "", after: "", pane: "" }) }, h("bdi", {}, record.title || record.id))
    : `${counted(records, "record")} of ${resources.join(", ")}`;
  const what = `${counted(texts, way === "discard" ? "draft" : "text")} ${WAYS[way] ?? way}: `;
  return [what, where, languages.length > 0 && [" · ", h("bdi", {}, languages.map(nameOf).join(", "))]];
}

async function open(entry, toUndo = false) {
  const { change, texts, records, againstUndo } = entry;
  let close;
  const shown = await changeTexts(change, () => close());
  const content = (closing) => {
    close = closing;
    return [
      h("p", {}, `It changed ${counted(texts, "text")} in ${counted(records, "record")}.`, toUndo && " An undo brings back what they were before, at once."),
      againstUndo && h("p.warning", {}, `You cannot undo it. ${againstUndo}`),
      shown,
    ];
  };
  if (await dialog(toUndo ? `Undo change ${change}?` : `Change ${change}`, content, toUndo ? "Undo" : null)) await undo(change);
}
