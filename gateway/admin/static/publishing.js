// Publishes many drafts at once, after saying how many.

import { href } from "./address.js";
import { post } from "./api.js";
import { h } from "./dom.js";
import { announce } from "./events.js";
import { explained } from "./marks.js";
import { dialog, guarded } from "./notices.js";
import { flush } from "./outbox.js";
import { nameOf } from "./session.js";
import { underWay } from "./underway.js";
import { madeChange } from "./undo.js";
import { counted, number } from "./wording.js";

let isBusy = false;

/** `scope` has a resource and a locale, and either a record's id or a filter. `mayGoOn` is asked once the drafts are fixed. */
export const publishDrafts = guarded(async (scope, mayGoOn = () => true) => {
  if (isBusy) return;
  isBusy = true;
  try {
    const trial = await underWay({ name: "The check of the drafts" }, async () => {
      await flush();
      return post("publish", scope);
    });
    if (!(await mayGoOn())) return;
    const title = trial.texts ? `Publish ${counted(trial.texts, "draft")}?` : "Nothing to publish";
    if (!(await dialog(title, (close) => account(trial, scope, close), trial.texts ? "Publish" : null))) return;
    const job = { name: `The publication of ${counted(trial.texts, "draft")}`, entry: { way: "publish", texts: trial.texts, records: trial.records } };
    const { change, texts, heldBack } = await underWay(job, () => post("publish", scope, { until: trial.until }));
    madeChange(change, `Published ${counted(texts, "text")}.${heldBack ? ` Held back: ${number(heldBack)}.` : ""}`, scope.id ? scope : {});
    announce("changed");
  } finally {
    isBusy = false;
  }
});

function account({ texts, records, byMachine, byOthers, heldBack, reasons, warned, warnings }, { resource, locale, id }, close) {
  const where = id ? "this record" : `${counted(records, "record")} of ${resource}`;
  const link = (record) => [" ", h("a", { href: href({ id: record, text: "" }), onclick: () => close() }, h("bdi", {}, `#${record}`))];
  const reason = ([clause, count, examples]) => h("li", {}, `${number(count)} × `, explained(clause), !id && [":", examples.map(link)]);
  const listed = (some, all) => {
    const rest = all - some.reduce((sum, [, count]) => sum + count, 0);
    return h("ul", {}, some.map(reason), rest > 0 && h("li", {}, `and ${number(rest)} more`));
  };
  return [
    texts > 0 && h("p", {}, `Readers of ${where} in `, h("bdi", {}, nameOf(locale)), " get them at once. You can undo this."),
    byMachine > 0 && h("p.warning", {}, `Machine-made: ${number(byMachine)}. Those stay marked until someone confirms them.`),
    byOthers.length > 0 && h("p.warning", {}, `Drafted by others: ${byOthers.map(([name, count]) => `${number(count)} by ${name}`).join(", ")}.`),
    warnings.length > 0 && [h("p.warning", {}, "To be published in spite of warnings:"), listed(warnings, warned)],
    heldBack > 0 && [h("p", {}, `Held back: ${counted(heldBack, "draft")}.`), listed(reasons, heldBack)],
    !texts && !heldBack && h("p", {}, id ? "This record has no drafts." : "This filter shows no drafts."),
  ];
}
