// The texts of one change, before and after.

import { href } from "./address.js";
import { read } from "./api.js";
import { fill, h, inLanguage } from "./dom.js";
import { compared, marked } from "./marks.js";
import { onceButton } from "./once.js";
import { languageOf, nameOf, sourceLanguage } from "./session.js";
import { badge } from "./wording.js";

/** Resolves to a node with the first page. `leave` is called when a link in it is followed. */
export async function changeTexts(change, leave) {
  const list = h("div.change-texts");
  const gap = h("p.soft", { hidden: true }, "Some texts are not shown, since the site no longer has their originals, or does not show them to you.");
  const foot = h("div");
  async function load(start) {
    const { records, isWhole, next } = await read("change", { change, start });
    const sections = records.map((record) => section(record, leave));
    const hadFocus = foot.contains(document.activeElement);
    list.append(...sections);
    gap.hidden &&= isWhole;
    fill(foot, next !== null && onceButton("More texts", () => load(next)));
    if (hadFocus) (sections[0] ?? foot).querySelector("a, button")?.focus();
  }
  await load(0);
  return [list, gap, foot];
}

function section({ resource, locale, id, title, texts }, leave) {
  const link = h("a", { href: href({ resource, locale, id, text: "", after: "", pane: "" }), onclick: leave }, h("bdi", {}, title || id));
  return h("section", {},
    h("h3", {}, link, h("span.soft", {}, ` ${resource} · `, h("bdi", {}, nameOf(locale)))),
    h("ol", {}, texts.map((text) => item(text, locale))),
  );
}

function item(text, locale) {
  const { label, isDraft, original, changes, formerAuthor, hasChangedSince } = text;
  return h("li.pair", {},
    h("div.about", {},
      h("span.label", {}, label),
      isDraft && badge("draft", "Draft"),
      hasChangedSince && badge("stale", "Changed again since"),
      formerAuthor && h("span.status", {}, "before: by ", h("bdi", {}, formerAuthor)),
    ),
    h("p.text.soft", inLanguage(sourceLanguage()), marked(original, text)),
    h("p.text", inLanguage(languageOf(locale)), compared(changes, text)),
  );
}
