// The site's latest changes, with undo.

import { href } from "./address.js";
import { read } from "./api.js";
import { button, fill, h } from "./dom.js";
import { dialog, failure } from "./notices.js";
import { languageOf, nameOf } from "./session.js";
import { undo } from "./undo.js";
import { WAYS, counted, moment } from "./wording.js";

export class History {
  constructor() {
    this.list = h("ol.changes");
    this.foot = h("div");
    this.node = h("section.page", { tabindex: -1 }, h("h2", {}, "History"), h("p.soft", {}, "An undo leaves each text that has changed again since. It can be undone in turn."), this.list, this.foot);
  }

  async load(before = null) {
    try {
      const { changes, hasMore } = await read("history", { before });
      const hadFocus = this.node.contains(document.activeElement);
      fill(this.list, before ? [...this.list.children] : [], changes.map(item));
      fill(this.foot, hasMore && button("Older changes", () => this.load(changes.at(-1).change)), !this.list.children.length && h("p.empty.soft", {}, "Nothing has been changed yet."));
      if (hadFocus) (this.foot.querySelector(before ? "button" : "none") ?? this.node).focus({ preventScroll: true });
    } catch (error) {
      fill(this.foot, failure(error, () => this.load(before)));
    }
  }
}

function item({ change, author, way, time, resources, languages, records, record, texts, mayUndo }) {
  const locale = languages.find(languageOf);
  const where = record && locale
    ? h("a", { href: href({ resource: resources[0], locale, id: record.id, text: "", after: "", pane: "" }) }, h("bdi", {}, record.title || record.id))
    : `${counted(records, "record")} of ${resources.join(", ")}`;
  const takeBack = async () => {
    const question = h("p", {}, `It changed ${counted(texts, "text")} in ${counted(records, "record")}. Readers get the earlier texts at once.`);
    if (texts === 1 || (await dialog(`Undo change ${change}?`, question, "Undo"))) await undo(change);
  };
  return h("li", {},
    h("span.soft", {}, `#${change}`),
    h("div", {},
      h("p", {}, `${counted(texts, way === "discard" ? "draft" : "text")} ${WAYS[way] ?? way}: `, where, languages.length > 0 && [" · ", h("bdi", {}, languages.map(nameOf).join(", "))]),
      h("p.soft", {}, h("bdi", {}, author), ", ", moment(time)),
    ),
    mayUndo && button("Undo", takeBack, { "aria-label": `Undo change ${change}` }),
  );
}
