// Files for translators who work in their own tools: download, and upload after a trial run.

import { view } from "./address.js";
import { call, read } from "./api.js";
import { $, fill, h } from "./dom.js";
import { announce } from "./events.js";
import { guarded } from "./notices.js";
import { flush } from "./outbox.js";
import { mayEdit, nameOf } from "./session.js";

const MOST_LINES = 500;

export class Files {
  constructor() {
    this.scope = { resource: view.resource, locale: view.locale };
    this.node = $("#files").content.firstElementChild.cloneNode(true);
    this.find = (name) => this.node.querySelector(`[data-part=${name}]`);
    fill(this.find("scope"), `${view.resource} in `, h("bdi", {}, nameOf(view.locale)));
    this.find("uploading").hidden = !mayEdit(view);
    this.find("download").addEventListener("click", guarded(() => this.download()));
    this.find("import").addEventListener("click", () => this.upload(false));
    for (const name of ["file", "encoding", "overwrite"]) this.find(name).addEventListener("change", () => this.upload(true));
  }

  load() {}

  async download() {
    await flush();
    const response = await call("export", { ...this.scope, only: this.find("only").value, format: this.find("format").value });
    const name = response.headers.get("content-disposition").match(/"(.*)"/)[1];
    const href = URL.createObjectURL(await response.blob());
    h("a", { href, download: `${this.scope.resource}.${name}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  async upload(isTrial) {
    const [[file], summary, confirm] = [this.find("file").files, this.find("summary"), this.find("import")];
    confirm.hidden = true;
    if (!file) return;
    const options = { name: file.name, encoding: this.find("encoding").value, dryRun: isTrial ? 1 : null, overwrite: this.find("overwrite").checked ? 1 : null };
    Object.assign(summary, { textContent: "Reading…", hidden: false });
    try {
      summary.textContent = account(await read("import", { ...this.scope, ...options }, { method: "POST", body: file }), isTrial);
    } catch (error) {
      summary.textContent = `Nothing was imported. ${error.message}`;
      return;
    }
    confirm.hidden = !isTrial;
    if (isTrial) return;
    this.find("overwrite").checked = false;
    this.find("file").value = "";
    summary.focus();
    announce("changed");
  }
}

function account(found, isTrial) {
  const counts = `${found.new} new, ${found.changed} changed, ${found.unchanged} unchanged, ${found.skipped} skipped`;
  const drafts = found.drafts ? [`${found.drafts} marked for review, which are not served`] : [];
  const into = found.languages.length ? [`Into ${found.languages.join(", ")}: ${found.resources.join(", ")}`] : [];
  const kinds = { "Unmatched: ": found.unmatched, "Skipped: ": found.heldBack, "Warning: ": found.warnings, "": isTrial ? found.changes : [] };
  const remarks = Object.entries(kinds).flatMap(([kind, lines]) => [
    ...lines.slice(0, MOST_LINES).map((line) => kind + line),
    ...(lines.length > MOST_LINES ? [`${kind}and ${lines.length - MOST_LINES} more`] : []),
  ]);
  return [`${isTrial ? "This would import" : "Imported"}: ${counts}`, ...into, ...drafts, ...remarks].join("\n");
}
