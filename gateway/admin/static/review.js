// The drafts of one language in all resources, for a reviewer to publish or discard.

import { href, view } from "./address.js";
import { shortened } from "./answers.js";
import { post, read } from "./api.js";
import { fill, h, inLanguage } from "./dom.js";
import { announce } from "./events.js";
import { compared, explained, marked } from "./marks.js";
import { failure } from "./notices.js";
import { onceButton } from "./once.js";
import { flush } from "./outbox.js";
import { isBusy, progress } from "./progress.js";
import { publishDrafts } from "./publishing.js";
import { languageOf, mayEdit, mayPublish, nameOf, session, sourceLanguage } from "./session.js";
import { underWay } from "./underway.js";
import { madeChange } from "./undo.js";
import { badge, counted, moment, sentence } from "./wording.js";

const draftsIn = (resource, locale) => progress[resource]?.languages[locale].texts.draft ?? 0;

export const countDrafts = (locale) => session.writable.reduce((sum, resource) => sum + draftsIn(resource, locale), 0);

export class Review {
  constructor() {
    this.locale = view.locale;
    this.groups = session.writable.map((resource) => new Group({ resource, locale: this.locale }));
    this.state = h("p", { role: "status" });
    const hint = languageOf(this.locale).publish ? "Readers get a draft once you publish it." : "These drafts wait for someone who may publish them.";
    this.node = h("section.page", { tabindex: -1 },
      h("h2", {}, "Review: ", h("bdi", {}, nameOf(this.locale))),
      h("p.soft", {}, hint),
      h("div.heading", {}, this.state, onceButton("Look for new drafts", () => announce("changed"), { class: "link" })),
      this.groups.map((group) => group.node),
    );
  }

  async load() {
    const hadFocus = this.node.contains(document.activeElement);
    await flush();
    await Promise.all(this.groups.map((group) => group.load()));
    this.count();
    if (hadFocus && !this.node.contains(document.activeElement)) this.node.focus({ preventScroll: true });
  }

  /** Follows the counts. A list that is showing stays as it is, so that nothing moves under the reviewer's hands. */
  count() {
    const drafts = countDrafts(this.locale);
    const total = drafts ? `${counted(drafts, "draft")} waiting.` : "No drafts are waiting.";
    const text = session.writable.some(isBusy) ? "The drafts are being counted…" : total;
    if (this.state.textContent !== text) fill(this.state, text);
    for (const group of this.groups) group.count();
  }
}

/** One resource's drafts, a page of records at a time. */
class Group {
  constructor(scope) {
    this.scope = scope;
    this.after = null;
    this.loads = 0;
    this.isLoading = false;
    this.total = h("span.soft");
    this.records = h("div.drafts");
    this.foot = h("div.fields");
    this.heading = h("h3", { tabindex: -1 }, scope.resource, " ", this.total);
    const all = mayPublish(scope) && onceButton("Publish all…", () => publishDrafts({ ...scope, show: "draft" }), { "aria-label": `Publish all of ${scope.resource}` });
    this.node = h("section.group", { hidden: true }, h("div.heading", {}, this.heading, all), this.records, this.foot);
  }

  count() {
    const drafts = draftsIn(this.scope.resource, this.scope.locale);
    fill(this.total, counted(drafts, "draft"));
    if (drafts && this.node.hidden && !this.isLoading) this.load();
  }

  async load() {
    const own = ++this.loads;
    this.isLoading = true;
    try {
      const { records, next } = await read("drafts", { ...this.scope, after: this.after });
      if (own !== this.loads) return;
      fill(this.records, records.map((record) => this.card(record)));
      fill(this.foot,
        this.after !== null && onceButton("First records", () => this.turnTo(null)),
        next !== null && onceButton("Next records", () => this.turnTo(next)),
      );
      this.node.hidden = !records.length && !this.foot.children.length;
    } catch (error) {
      if (own !== this.loads) return;
      fill(this.foot, failure(error, () => this.load()));
      this.node.hidden = false;
    }
    this.isLoading = false;
  }

  async turnTo(after) {
    this.after = after;
    await this.load();
    this.heading.focus();
  }

  card({ id, title, rows }) {
    const target = { ...this.scope, id };
    const drafts = rows.map((row) => new Draft(target, row, () => this.load()));
    const name = title || id;
    const publish = () => publishDrafts(target, () => this.isAsShown(target, drafts));
    return h("section.card", {},
      h("div.heading", {},
        h("h4", {}, h("a", { href: href({ ...target, text: rows[0].key, show: "draft", search: "", after: "", pane: "" }) }, h("bdi", inLanguage(sourceLanguage()), name))),
        mayPublish(target) && rows.length > 1 && onceButton("Publish record…", publish, { "aria-label": `Publish record ${name}` }),
      ),
      h("ol", {}, drafts.map((draft) => draft.node)),
    );
  }

  /** Throws if the record has a draft that the reviewer has not seen. */
  async isAsShown(target, drafts) {
    const { rows } = await read("record", target);
    const isSeen = (row) => drafts.some(({ row: seen }) => seen.key === row.key && seen.draft.text === row.draft.text);
    if (rows.every((row) => !row.draft || isSeen(row))) return true;
    await this.load();
    throw new Error("Nothing was published, since this record's drafts have changed. The list shows them as they are now.");
  }
}

class Draft {
  /** `reload` reads the list again. */
  constructor(target, row, reload) {
    this.target = target;
    this.row = row;
    this.reload = reload;
    this.isSending = false;
    const { label, where, original, changes, draft, published, errors, warnings } = row;
    const language = inLanguage(languageOf(target.locale));
    const remark = (kind) => (clause) => h(`p.${kind}`, {}, explained(sentence(clause), row.codes));
    const mayDiscard = mayPublish(target) || (mayEdit(target) && draft.author === session.user);
    this.actions = h("div.actions", { tabindex: -1 },
      row.writable && mayPublish(target) && onceButton("Publish", () => this.send("publish", "Published")),
      row.writable && mayDiscard && onceButton("Discard", () => this.send("discard", "Discarded"), { class: "quiet" }),
    );
    this.node = h("li.pair", {},
      h("div.about", {},
        h("span.label", {}, [label, !["whole", "text"].includes(where) && where].filter(Boolean).join(" · ")),
        draft.engine && badge("machine", "Machine-made"),
        draft.outdated && badge("stale", "Of an earlier original"),
        h("span.status", {}, h("bdi", {}, draft.author), ", ", moment(draft.time)),
      ),
      h("p.text.soft", inLanguage(sourceLanguage()), changes ? compared(changes, row) : marked(original, row)),
      h("div.draft", {},
        h("p.text", language, marked(draft.text, row)),
        published && h("p.soft", {}, "Published: ", h("bdi", language, marked(published.text, row))),
        errors.map(remark("error")),
        warnings.map(remark("warning")),
        this.actions,
      ),
    );
  }

  /** Publishing asks the upstream, which may take long. So its outcome is looked for after a reload too. */
  jobFor(action) {
    const { key, draft } = this.row;
    const subject = `“${shortened(draft.text)}” in ${this.target.resource} #${this.target.id}`;
    if (action === "discard") return { name: `The removal of ${subject}` };
    return { name: `The publication of ${subject}`, entry: { way: "publish" }, text: { ...this.target, key } };
  }

  async send(action, done) {
    if (this.isSending) return;
    this.isSending = true;
    const { key, form, original, stamp, draft } = this.row;
    const order = { action, key, form, original, stamp, text: draft.text };
    try {
      const { outcome, change } = await underWay(this.jobFor(action), () => post("record", this.target, order));
      if (outcome !== "saved") {
        await this.reload();
        throw new Error(`Nothing was ${done.toLowerCase()}, since the text has changed meanwhile. The list shows it as it is now.`);
      }
      this.actions.focus({ preventScroll: true });
      fill(this.actions, badge(action === "publish" ? "translated" : "missing", done));
      madeChange(change, `${done}.`);
      announce("saved", this.target);
    } catch (error) {
      if (!error.mayPass) throw error;
      announce("lost");
      this.reload();
      throw new Error(`${error.message} The outcome is unknown. The draft leaves this list if it was ${done.toLowerCase()}.`);
    } finally {
      this.isSending = false;
    }
  }
}
