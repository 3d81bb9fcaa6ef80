// Files for translators who work in their own tools.

import { view } from "./address.js";
import { call } from "./api.js";
import { h } from "./dom.js";
import { onceButton } from "./once.js";
import { flush } from "./outbox.js";
import { languageOf, nameOf, session } from "./session.js";
import { underWay } from "./underway.js";
import { Upload } from "./upload.js";

const STATES = [
  ["missing,stale", "Missing and stale"],
  ["missing", "Missing"],
  ["stale", "Stale"],
  ["machine", "Machine-made, for review"],
  ["", "Everything"],
];
const FORMATS = [
  ["po", "PO"],
  ["xliff12", "XLIFF 1.2"],
  ["xliff20", "XLIFF 2.0"],
  ["xlsx", "Excel workbook"],
  ["csv", "CSV"],
  ["json", "JSON"],
  ["tmx", "TMX memory"],
];
const KEPT_FOR_SAVING = 60_000;

const select = (options) => h("select", {}, options.map(([value, label]) => h("option", { value }, label)));

export class Files {
  constructor() {
    this.locale = view.locale;
    this.resource = select([["", "All resources"], ...session.resources.map((name) => [name, name])]);
    this.only = select(STATES);
    this.format = select(FORMATS);
    this.distinct = h("input", { type: "checkbox" });
    this.format.addEventListener("change", () => {
      // A memory holds only translations, so the missing texts would make an empty one.
      if (this.format.value === "tmx") this.only.value = "";
    });
    const mayUpload = languageOf(this.locale).edit && session.writable.length > 0;
    this.node = h("section.page.narrow", {},
      h("h2", {}, "Files: ", h("bdi", {}, nameOf(this.locale))),
      h("p.soft", {}, "For translators who work in a spreadsheet or in their own tool."),
      h("div.card", {},
        h("h3", {}, "Send texts out"),
        h("div.fields", {},
          h("label", {}, "From", this.resource),
          h("label", {}, "Texts", this.only),
          h("label", {}, "Format", this.format),
          h("label.check", {}, this.distinct, " Repeated texts only once"),
          onceButton("Download", () => this.download()),
        ),
      ),
      mayUpload && new Upload(this.locale).node,
    );
  }

  load() {}

  download() {
    const query = {
      locale: this.locale,
      resource: this.resource.value,
      only: this.only.value,
      format: this.format.value,
      distinct: this.distinct.checked,
    };
    return underWay({ name: `The download for ${nameOf(this.locale)}` }, async () => {
      await flush();
      const response = await call("export", query);
      const name = response.headers.get("content-disposition").match(/"(.*)"/)[1];
      const href = URL.createObjectURL(await response.blob());
      h("a", { href, download: query.resource ? `${query.resource}.${name}` : name }).click();
      setTimeout(() => URL.revokeObjectURL(href), KEPT_FOR_SAVING);
    });
  }
}
