// Takes a translator's file back: a trial first, and then exactly what the trial has shown.

import { read } from "./api.js";
import { fill, h } from "./dom.js";
import { announce, hear } from "./events.js";
import { tell } from "./notices.js";
import { onceButton } from "./once.js";
import { flush } from "./outbox.js";
import { languageOf, nameOf, session } from "./session.js";
import { underWay } from "./underway.js";
import { counted, number } from "./wording.js";

const CHANGED_SINCE_THE_TRIAL = 412;
const ENCODINGS = ["windows-1252", "windows-1250", "windows-1251"];
const REMARKS = { replacedDrafts: "Drafts that go", unmatched: "Unmatched", heldBack: "Skipped", warnings: "Warnings", changes: "Changes" };

export class Upload {
  constructor(locale) {
    this.locale = locale;
    /** The name and bytes of the chosen file, as it was when it was chosen. */
    this.file = null;
    /** What Import sends: the file and options of the trial that is showing, and its fingerprint. */
    this.trial = null;
    this.turn = 0;
    const onchange = () => this.tryFile();
    this.chooser = h("input", { type: "file", onchange: () => this.choose() });
    this.resource = h("select", { onchange }, h("option", { value: "" }, "By its columns"), session.writable.map((name) => h("option", { value: name }, name)));
    this.encoding = h("input", { placeholder: "UTF-8", size: 12, list: "encodings", onchange });
    this.overwrite = h("input", { type: "checkbox", onchange });
    this.controls = h("fieldset.fields", {},
      h("label.chooser", {}, "Upload a file…", this.chooser),
      session.writable.length > 1 && h("label", {}, "Resource, if the file names none", this.resource),
      h("label", {}, "Encoding", this.encoding),
      h("datalist", { id: "encodings" }, ENCODINGS.map((name) => h("option", {}, name))),
      h("label.check", {}, this.overwrite, " Overwrite later corrections"),
    );
    this.summary = h("div.summary", { role: "status", tabindex: 0, hidden: true });
    this.confirm = onceButton("Import", () => this.import(), { class: "primary", hidden: true });
    const note = languageOf(locale).publish ? "" : " Your texts are stored as drafts, for a reviewer to publish.";
    this.node = h("div.card.upload", {},
      h("h3", {}, "Take a file back"),
      h("p.soft", {}, `You see what it would change before anything is stored.${note}`),
      this.controls,
      this.summary,
      this.confirm,
    );
  }

  choose() {
    const [chosen] = this.chooser.files;
    if (!chosen) return;
    if (this.file && this.file.name !== chosen.name) this.resetOptions();
    this.file = { name: chosen.name, bytes: chosen.arrayBuffer() };
    // Otherwise the browser would not tell when the same file is chosen again, after a correction.
    this.chooser.value = "";
    this.tryFile();
  }

  /** `preface` stands before the result. */
  async tryFile(preface = null) {
    const { file } = this;
    if (!file) return;
    const turn = ++this.turn;
    const query = { name: file.name, locale: this.locale, resource: this.resource.value, encoding: this.encoding.value, overwrite: this.overwrite.checked };
    this.show(null, preface, h("p", {}, `Reading ${file.name}…`));
    try {
      await flush();
      const body = await file.bytes;
      const found = await read("import", { ...query, dryRun: true }, { method: "POST", body });
      if (turn !== this.turn) return;
      const trial = { query: { ...query, fingerprint: found.fingerprint }, body, file: found.file };
      this.show(found.new + found.changed + found.lines.changes > 0 ? trial : null, preface, account(`This would import ${file.name}`, found));
    } catch (error) {
      if (turn === this.turn) this.show(null, refusal(error));
    }
  }

  async import() {
    const { trial } = this;
    const { name } = trial.query;
    this.controls.disabled = true;
    this.show(null, h("p", {}, `Importing ${name}…`));
    this.summary.focus();
    try {
      const found = await this.send(trial);
      this.finish(account(`Imported ${name}`, { ...found, changes: [] }));
      if (!this.node.isConnected) tell(`Imported ${name}: ${counts(found)}.`);
      announce("changed");
    } catch (error) {
      if (!this.node.isConnected && !error.isUnknown && !error.isRepeat) tell(`Nothing of ${name} was imported. ${error.message}`, { isError: true });
      if (error.status === CHANGED_SINCE_THE_TRIAL) this.tryFile(refusal(error));
      else if (error.isUnknown) this.awaitOutcome(trial, error);
      else this.show(trial, refusal(error));
    }
    this.controls.disabled = false;
  }

  send({ query, body, file }) {
    const job = { name: `The import of ${query.name}`, entry: { way: "import", file } };
    return underWay(job, () => read("import", query, { method: "POST", body }));
  }

  awaitOutcome(trial, error) {
    const { turn } = this;
    const { name } = trial.query;
    this.show(null, h("p.warning", {}, `${error.message} The outcome is unknown. If History does not list ${name} in a while, upload it again.`));
    hear("found", (job) => turn === this.turn && job.entry.file === trial.file && this.finish(h("p.headline", {}, `Imported ${name}. History has its texts.`)));
  }

  finish(report) {
    this.file = null;
    this.resetOptions();
    this.show(null, report);
  }

  /** They were for one file, and could do harm to the next. */
  resetOptions() {
    this.resource.value = "";
    this.encoding.value = "";
    this.overwrite.checked = false;
  }

  show(trial, ...report) {
    this.trial = trial;
    this.confirm.hidden = !trial;
    this.summary.hidden = false;
    fill(this.summary, report);
    (trial ? this.confirm : this.summary).scrollIntoView({ block: "nearest" });
  }
}

const refusal = (error) => h("p.error", {}, error.isRepeat ? error.message : `Nothing was imported. ${inPageTerms(error.message)}`);
const counts = (found) => ["new", "changed", "unchanged", "skipped"].map((kind) => `${number(found[kind])} ${kind}`).join(", ");

/** The gateway's advice names the options of its command. */
function inPageTerms(message) {
  return message.replace("--overwrite", "“Overwrite later corrections”").replace("--resource", "“Resource”").replace("--locale", "the language at the top");
}

function account(title, found) {
  const unexplained = found.skipped - found.lines.heldBack;
  return [
    h("p.headline", {}, `${title}: ${counts(found)}`),
    found.languages.length > 0 && h("p", {}, `Into ${found.languages.map(nameOf).join(", ")}: ${found.resources.join(", ")}.`),
    found.drafts > 0 && h("p", {}, `${counted(found.drafts, "draft")} for review. Readers do not get drafts.`),
    unexplained > 0 && h("p", {}, `Skipped for being empty or in another language: ${number(unexplained)}.`),
    Object.keys(REMARKS).filter((kind) => found[kind].length > 0).map((kind) => remarks(kind, found[kind], found.lines[kind])),
  ];
}

function remarks(kind, lines, total) {
  const items = lines.map((line) => h("li", {}, kind === "changes" ? line : inPageTerms(line)));
  const rest = total > lines.length && h("li", {}, `and ${number(total - lines.length)} more`);
  return [h(kind === "changes" ? "h4" : "h4.warning", {}, `${REMARKS[kind]}: ${number(total)}`), h("ul", {}, items, rest)];
}
