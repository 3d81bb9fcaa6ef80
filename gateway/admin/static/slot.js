// The way of one box's text to the gateway.

import { post } from "./api.js";
import { announce } from "./events.js";
import { inPublishingTurn, inTurn, keep } from "./outbox.js";

const PAUSE = 600;
const LONGEST_WAIT = 4000;
const RETRY = 3000;

/** Its record and language are fixed for good. */
export class Slot {
  /** `base` is what the text is made from: the key, form, original and stamp of its row, and the rows around it. */
  constructor({ target, base, known, pending = null, confirmed = null }) {
    this.target = Object.freeze({ ...target });
    this.base = base;
    /** Texts that this person has seen or sent, so that one whose answer was lost is not taken for another's. */
    this.known = known;
    /** The text that is still to be saved as a draft. */
    this.pending = pending;
    /** The text that is still to be published, with the original for which it was confirmed. */
    this.confirmed = confirmed;
    this.problem = null;
    this.conflict = null;
    this.isKept = true;
    this.isPublishing = false;
    /** Resolves when its requests so far are answered. */
    this.turn = Promise.resolve();
  }

  get isWaiting() {
    return this.pending !== null || this.confirmed !== null;
  }

  /** Whether it cannot go on without the person. */
  get isStuck() {
    return Boolean(this.conflict || (this.problem && !this.problem.mayPass));
  }

  /** Whether a row of the gateway's is its place. A key that is a position may have come to name another text. */
  belongsTo({ key, original, goesByPosition }) {
    if (this.conflict) return this.conflict.key === key;
    return this.base.key === key && (!goesByPosition || this.base.original === original);
  }

  type(text) {
    if (this.pending === null) this.since = Date.now();
    this.pending = text;
    if (!this.problem?.mayPass) this.problem = null;
    keep(this);
    this.later(Math.min(PAUSE, this.since + LONGEST_WAIT - Date.now()));
  }

  /** Confirming the same again, while it waits, sends nothing more. */
  confirm(text, overrules) {
    const { original } = this.base;
    const isRepeat = this.confirmed?.text === text && this.confirmed.original === original;
    if (!isRepeat) this.confirmed = { text, overrules, original, time: Date.now() };
    keep(this);
    return this.save();
  }

  withdraw() {
    this.confirmed = null;
    if (this.pending === null) this.problem = null;
    keep(this);
  }

  /** Sends what waits. A confirmed text is saved as a draft first, so that an undo leads back to it. */
  save() {
    return this.inOrder(async () => {
      const { confirmed } = this;
      if (this.pending !== null && (!confirmed || this.pending === confirmed.text)) {
        await inTurn((options) => this.sendDraft(options));
        if (this.problem?.mayPass) return;
      }
      if (confirmed) await inPublishingTurn((options) => this.publish(confirmed, options));
    });
  }

  /** Resolves to the gateway's answer, or to nothing if the action has failed. */
  send(action) {
    return this.inOrder(() => !this.conflict && inTurn((options) => this.exchange({ action }, options)));
  }

  /** Ends a conflict: from now on, the other person's text is the one to be replaced. */
  accept() {
    Object.assign(this.base, { key: this.conflict.key, stamp: this.conflict.stamp });
    this.conflict = null;
  }

  forget() {
    clearTimeout(this.timer);
    this.pending = null;
    this.withdraw();
  }

  inOrder(work) {
    clearTimeout(this.timer);
    const result = this.turn.then(work);
    this.turn = result.catch(() => {});
    return result;
  }

  async sendDraft(options) {
    const isRefused = this.problem?.action === "draft" && !this.problem.mayPass;
    if (this.pending !== null && !this.conflict && !isRefused) await this.exchange({ action: "draft", text: this.pending }, options);
  }

  async publish(confirmed, options) {
    if (this.confirmed !== confirmed) return;
    const { text, overrules, original } = confirmed;
    const order = { action: "publish", text, overrules, original };
    if (this.conflict) {
      this.confirmed = null;
      // The text stays in this browser until the person has chosen.
      this.pending ??= text;
      return this.finish(order);
    }
    this.isPublishing = true;
    const answer = await this.request(order, options);
    this.isPublishing = false;
    const isSignedOut = this.problem?.status === 401;
    if (this.problem?.mayPass || isSignedOut) return this.finish({ action: "wait" });
    if (this.confirmed === confirmed) this.confirmed = null;
    if (this.conflict) this.pending ??= text;
    this.finish(order, answer);
  }

  async exchange(order, options) {
    const answer = await this.request(order, options);
    this.finish(order, answer);
    return answer;
  }

  async request(order, options) {
    const typed = order.text ?? this.pending;
    this.since = Date.now();
    if (order.text != null) this.known = [...this.known.filter((text) => text !== order.text).slice(-4), order.text];
    keep(this);
    try {
      let answer = await post("record", this.target, { ...this.base, ...order }, options);
      if (answer.outcome === "conflict" && this.isOwn(answer.row)) {
        Object.assign(this.base, { key: answer.row.key, stamp: answer.row.stamp });
        answer = await post("record", this.target, { ...this.base, ...order }, options);
      }
      this.take(answer, typed);
      return answer;
    } catch (error) {
      this.problem = Object.assign(error, { action: order.action });
    }
  }

  take({ outcome, row }, typed) {
    this.problem = null;
    if (outcome === "conflict") {
      this.conflict = row;
      return;
    }
    if (row) Object.assign(this.base, { key: row.key, stamp: row.stamp });
    if (this.pending === typed) this.pending = null;
  }

  finish({ action, text }, answer) {
    const mayGoOn = !this.isStuck || (!this.conflict && action === "publish");
    if (this.isWaiting && mayGoOn) this.later(this.problem ? RETRY : PAUSE);
    keep(this);
    announce("answered", { slot: this, action, text, answer });
    if (answer && answer.outcome !== "conflict") announce("saved", this.target);
  }

  isOwn(row) {
    const top = row.draft && !row.draft.engine ? row.draft : row.published;
    return !top || this.known.some((text) => text.trim() === top.text.trim());
  }

  later(milliseconds) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.save(), milliseconds);
  }
}
