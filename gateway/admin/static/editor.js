// One record in one language: its rows in reading order, and the way from one to the next.

import { href, note, view } from "./address.js";
import { post, read } from "./api.js";
import { button, fill, h, inLanguage, redraw } from "./dom.js";
import { neighbour } from "./list.js";
import { withoutCodes } from "./marks.js";
import { failure, guarded, tell } from "./notices.js";
import { answered, flush, inTurn } from "./outbox.js";
import { Preview } from "./preview.js";
import { publishDrafts } from "./publishing.js";
import { Row } from "./row.js";
import { languageOf, mayEdit, nameOf, session, sourceLanguage } from "./session.js";
import { typingAhead } from "./typeahead.js";
import { madeChange } from "./undo.js";
import { FILTERS, badges, bar, counted, number, totalOf } from "./wording.js";

const isPart = ({ data }) => data.state === "spare" && data.form === "segment";

export class Editor {
  constructor({ resource, id, locale }) {
    Object.assign(this, { target: Object.freeze({ resource, id, locale }), recordView: null, rows: [], active: null, unfolded: new Set() });
    this.preview = new Preview(this);
    this.head = h("div.head");
    this.list = h("ol.rows");
    this.foot = h("div.foot", {}, h("p.empty.soft", {}, "Loading…"));
    this.node = h("section.editor", { "aria-label": "Record", tabindex: -1 }, this.head, h("div.panes", {}, h("div.recordView", {}, this.list, this.foot), this.preview.node));
  }

  shows({ resource, id, locale }) {
    return resource === this.target.resource && id === this.target.id && locale === this.target.locale;
  }

  async load() {
    try {
      await this.fetch();
    } catch (error) {
      if (!this.recordView) fill(this.foot, failure(error, () => this.load().then(() => this.focus())));
    }
  }

  async fetch() {
    this.search = view.search;
    this.take(await inTurn((options) => read("record", { ...this.target, search: this.search }, options)));
  }

  /** Rows that are still there keep their boxes, with the caret and the undo. So does one with unsent text. */
  take(recordView) {
    const old = new Map(this.rows.map((row) => [row.data.key, row]));
    const hadFocus = this.node.contains(document.activeElement);
    const rows = recordView.rows.map((data) => {
      const row = old.get(data.key);
      if (!row || row.data.form !== data.form || row.data.writable !== data.writable) return new Row(this, data);
      old.delete(data.key);
      row.adopt(data);
      return row;
    });
    for (const row of old.values()) {
      const isInUse = row.slot.pending !== null || row.node.contains(document.activeElement);
      if (isInUse && !rows.some((other) => other.slot === row.slot || other.data.key === row.data.key)) rows.splice(this.rows.indexOf(row), 0, row);
      else row.node.remove();
    }
    Object.assign(this, { recordView, rows, active: rows.includes(this.active) ? this.active : null });
    this.arrange();
    if (hadFocus && !this.node.contains(document.activeElement)) this.focus();
    this.preview.update();
  }

  arrange() {
    const { rows } = this;
    const fields = new Map();
    for (const row of rows.filter(({ data }) => data.form === "segment")) {
      if (!fields.has(row.data.field)) fields.set(row.data.field, []);
      fields.get(row.data.field).push(row);
      if (isPart(row) && row.kinds.includes("draft")) this.unfolded.add(row.data.field);
    }
    for (const own of fields.values()) own.forEach((row, at) => (row.place = own.length > 1 ? `${at + 1}/${own.length}` : ""));
    rows.forEach((row, at) => {
      if (row.slot.pending === null) row.slot.base.neighbours = [rows[at - 1]?.data.key ?? null, rows[at + 1]?.data.key ?? null];
      row.node.hidden = isPart(row) && !this.unfolded.has(row.data.field);
      if (this.list.children[at] !== row.node) this.list.insertBefore(row.node, this.list.children[at] ?? null);
      row.draw();
    });
    this.draw();
  }

  get shown() {
    return this.rows.filter((row) => !row.node.hidden);
  }

  /** The rows that the list's filter is about. Where a search has found some, the others count only if they need work. */
  get wanted() {
    const passes = (row, filter) => isPart(row) || row.kinds.some((kind) => FILTERS[filter].kinds.includes(kind));
    const hasFinds = this.shown.some((row) => row.data.found);
    return this.shown.filter((row) => passes(row, view.show) && (!hasFinds || row.data.found || passes(row, "open")));
  }

  focus() {
    const { shown, wanted } = this;
    const row = shown.find(({ data }) => data.key === view.text) ?? wanted.find(({ data }) => data.found) ?? wanted[0] ?? shown[0];
    if (row) row.focus();
    else this.node.focus();
  }

  activate(row) {
    if (this.active === row) return;
    const previous = this.active;
    this.active = row;
    for (const one of [previous, row].filter(Boolean)) {
      one.isActive = one === row;
      one.draw();
    }
    if (this.shows(view)) note({ text: row.data.key });
    row.suggestions.look();
    this.preview.follow();
  }

  step(distance) {
    const { shown } = this;
    (shown[shown.indexOf(this.active) + distance] ?? this.active)?.focus();
  }

  onAnswer(row, { outcome, outline }) {
    if (outcome === "gone") tell("The original of this text is gone. Your text is kept as a draft, at the end of the record.", { isError: true });
    if (outline !== this.recordView.outline) this.load();
    this.draw();
    this.preview.update();
  }

  /** Publishes or confirms a text, and goes on to the next that the filter shows. The caret does not wait for the answer. */
  publish(row, overrules = false) {
    const { rows } = this;
    const next = this.wanted.find((other) => rows.indexOf(other) > rows.indexOf(row));
    const work = () => this.publishAndGoOn(row, next, overrules);
    if (next || isPart(row) || row.mayBeRefused) return work();
    return typingAhead(work, () => (row.node.isConnected ? row : this).focus());
  }

  async publishAndGoOn(row, next, overrules) {
    if (row.isOpen && !isPart(row)) {
      if (!row.mayBeRefused) next?.focus();
      const answer = await row.publish(overrules);
      if (!this.report(row, answer)) return;
      if (next && this.active !== row) return;
    }
    if (!this.node.isConnected) return;
    if (next) next.focus();
    else if (isPart(row)) await this.publishAll();
    else await this.leave(row);
  }

  /** Tells whether all went as meant. If not, the caret returns, unless the person is typing elsewhere by now. */
  report(row, answer) {
    const words = withoutCodes(row.box.text);
    const quoted = h("q", inLanguage(languageOf(this.target.locale)), words.length > 40 ? `${words.slice(0, 39)}…` : words);
    const isPublished = answer?.outcome === "saved";
    const isCurrent = isPublished && answer.row.state !== "stale";
    if (isPublished) {
      const outcome = isCurrent ? "" : " It is stale, since the original has changed meanwhile.";
      madeChange(answer.change, ["Published: ", quoted, outcome, ...answer.warnings.map((text) => ` Warning: ${text}.`)], { ...this.target, text: row.data.key });
    }
    if (isCurrent) return true;
    if (this.node.isConnected && (this.active === row || this.active.slot.pending === null)) row.focus();
    else if (!isPublished) tell([quoted, " was not published. ", row.slot.problem?.message ?? "It has changed meanwhile."], { isError: true });
    return false;
  }

  async leave(row) {
    await flush();
    await answered();
    const troubled = this.rows.find(({ slot }) => slot.conflict || slot.problem);
    if (troubled) troubled.focus();
    else if (this.node.isConnected && this.active === row && row.slot.pending === null) await neighbour(1);
  }

  publishAll() {
    return mayEdit(this.target) && publishDrafts(this.target, () => this.hasShownAllDrafts());
  }

  /** Reads the record again, and leads to the first draft that someone else has written meanwhile. */
  async hasShownAllDrafts() {
    const seen = new Map(this.rows.map(({ data }) => [data.key, data.draft?.text]));
    await this.fetch();
    const unseen = this.rows.find(({ data, slot }) => slot.conflict || (data.draft && data.draft.text !== seen.get(data.key)));
    if (!unseen) return true;
    tell("Nothing was published: this record has changed since you opened it. Read it, and publish again.", { isError: true });
    unseen.focus();
    return false;
  }

  async takeAway(row, action) {
    await row.slot.sendDraft();
    const answer = await row.slot.send(action);
    const message = action === "discard" ? "The draft is discarded." : "The translation is no longer published.";
    if (answer?.outcome === "saved") madeChange(answer.change, message, { ...this.target, text: row.data.key });
    row.focus();
  }

  hasFoldedParts(whole) {
    return this.rows.some((row) => isPart(row) && row.data.field === whole.data.key && !this.unfolded.has(whole.data.key));
  }

  /** The parts of the whole translation become drafts, where they can be told. */
  unfold(whole) {
    const parts = this.rows.filter((row) => isPart(row) && row.data.field === whole.data.key);
    this.unfolded.add(whole.data.key);
    for (const row of parts.filter(({ data }) => data.part)) {
      row.setBox(row.data.part);
      row.slot.type(row.data.part);
    }
    this.arrange();
    parts[0].focus();
  }

  draw() {
    const { recordView, target } = this;
    const count = (kind) => this.rows.filter((row) => row.kinds.includes(kind)).length;
    const texts = Object.fromEntries(FILTERS.all.kinds.map((kind) => [kind, count(kind)]));
    const tool = (name, label, action, more) => button(label, action, { "data-name": name, ...more });
    const togglePreview = () => this.togglePreview();
    redraw(this.head,
      h("div.title", {},
        h("a.back", { href: href({ ...target, id: "", text: "" }), "data-name": "back" }, "← List"),
        h("h2", {}, h("bdi", inLanguage(sourceLanguage()), recordView.title || recordView.id)),
        h("p.soft", {}, `${target.resource} #`, h("bdi", {}, recordView.id), " · ", h("bdi", {}, nameOf(sourceLanguage().code)), " → ", h("bdi", {}, nameOf(target.locale))),
      ),
      h("div.standing", {}, bar(texts), h("span.soft", {}, `${number(texts.translated)} of ${counted(totalOf(texts), "text")}`), badges(texts)),
      h("div.actions", {},
        tool("preview", "Preview", togglePreview, { "aria-pressed": String(this.preview.isShown), title: "Ctrl+P" }),
        mayEdit(target) && tool("publish", "Publish record", () => this.publishAll(), { class: texts.draft ? "primary" : null, title: "Ctrl+Shift+Enter" }),
        tool("previous", "↑", () => neighbour(-1), { "aria-label": "Previous record", title: "Previous record (Alt+Page Up)" }),
        tool("next", "↓", () => neighbour(1), { "aria-label": "Next record", title: "Next record (Alt+Page Down)" }),
      ),
    );
    redraw(this.foot,
      !this.rows.length && h("p.empty.soft", {}, "This record has no text to translate."),
      !mayEdit(target) && h("p.soft", {}, session.writable.includes(target.resource) ? "You can read this language, but not edit it." : "This resource does not read the store, so it cannot be edited here."),
      recordView.hidden > 0 && h("p.soft", {}, `Not shown: ${counted(recordView.hidden, "text")} that the upstream may be hiding from you. A translation whose original is blank now counts as stale, and readers do not get it.`),
      recordView.leftOver.length > 0 && [h("h3", {}, "Your drafts whose original is gone"), h("ul.versions", {}, recordView.leftOver.map((draft) => this.leftOver(draft)))],
    );
  }

  togglePreview() {
    this.preview.toggle();
    this.draw();
    this.active?.node.scrollIntoView({ block: "nearest" });
  }

  leftOver({ key, form, text }) {
    const discard = guarded(async () => {
      const { change } = await post("record", this.target, { action: "discard", key, form, original: "", stamp: "" });
      madeChange(change, "The draft is discarded.", this.target);
      await this.load();
    });
    return h("li", {}, h("p.text", inLanguage(languageOf(this.target.locale)), text), button("Discard draft", discard));
  }
}
