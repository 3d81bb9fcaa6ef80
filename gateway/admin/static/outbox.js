// Keeps what is typed in this browser until the gateway has it, through a lost connection or a reload.

import { post } from "./api.js";
import { announce } from "./events.js";
import { session } from "./session.js";

const PAUSE = 600;
const LONGEST_WAIT = 4000;
const RETRY = 3000;
const TIMEOUT = 60_000;
const waiting = new Set();
let queue = Promise.resolve();

const prefix = () => `locale-gateway ${JSON.stringify([location.pathname, session.site, session.user])} `;

/** Saves and the reads that follow them happen in order. */
export function inTurn(work) {
  const result = queue.then(() => work({ signal: AbortSignal.timeout(TIMEOUT) }));
  queue = result.catch(() => {});
  return result;
}

/** Resolves when all that has been sent so far is answered. */
export const answered = () => queue;
export const unsent = () => [...waiting];
export const flush = () => Promise.all(unsent().map((slot) => slot.sendDraft()));

/** The way of one box's text to the gateway. Its record and language are fixed for good. */
export class Slot {
  /** `base` is what the text is made from: the key, form, original and stamp of its row, and its neighbours. */
  constructor(target, base, known = []) {
    this.target = Object.freeze({ ...target });
    this.base = base;
    /** Texts that this person has seen or sent, so that one whose answer was lost is not taken for another's. */
    this.known = known;
    this.pending = null;
    this.problem = null;
    this.conflict = null;
    this.isKept = true;
    this.onAnswer = null;
  }

  type(text) {
    this.since = this.pending === null ? Date.now() : this.since;
    this.pending = text;
    if (!this.problem?.mayPass) this.problem = null;
    this.keep();
    this.later(Math.min(PAUSE, this.since + LONGEST_WAIT - Date.now()));
  }

  sendDraft() {
    clearTimeout(this.timer);
    return inTurn(async (options) => {
      const isStuck = this.conflict || (this.problem?.action === "draft" && !this.problem.mayPass);
      if (this.pending !== null && !isStuck) await this.exchange({ action: "draft", text: this.pending }, options);
    });
  }

  /** Resolves to the gateway's answer, or to nothing if the action has failed. */
  send(action, more = {}) {
    clearTimeout(this.timer);
    return inTurn((options) => (this.conflict ? undefined : this.exchange({ action, ...more }, options)));
  }

  /** Ends a conflict: from now on, the other person's text is the one to be replaced. */
  accept() {
    Object.assign(this.base, { key: this.conflict.key, stamp: this.conflict.stamp });
    this.conflict = null;
  }

  forget() {
    clearTimeout(this.timer);
    this.pending = this.problem = null;
    this.keep();
  }

  async exchange(order, options) {
    const typed = order.action === "publish" ? order.text : this.pending;
    this.since = Date.now();
    if (order.text != null) this.known = [...this.known.slice(-4), order.text];
    this.keep();
    let answer;
    try {
      answer = await post("record", this.target, { ...this.base, ...order }, options);
      if (answer.outcome === "conflict" && this.isOwn(answer.row)) {
        Object.assign(this.base, { key: answer.row.key, stamp: answer.row.stamp });
        answer = await post("record", this.target, { ...this.base, ...order }, options);
      }
      this.take(answer, typed);
    } catch (error) {
      answer = undefined;
      this.problem = Object.assign(error, { action: order.action });
      if (error.mayPass && this.pending !== null) this.later(RETRY);
    }
    this.keep();
    this.onAnswer?.(answer, order.action);
    if (answer && answer.outcome !== "conflict") announce("saved", this.target);
    return answer;
  }

  take({ outcome, row }, typed) {
    this.problem = null;
    if (outcome === "conflict") {
      this.conflict = row;
      return;
    }
    if (row) Object.assign(this.base, { key: row.key, stamp: row.stamp });
    if (this.pending === typed) this.pending = null;
    else this.later(PAUSE);
  }

  isOwn(row) {
    const top = row.draft && !row.draft.engine ? row.draft : row.published;
    return !top || this.known.some((text) => text.trim() === top.text.trim());
  }

  later(milliseconds) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.sendDraft(), milliseconds);
  }

  keep() {
    const { target, base, known, pending } = this;
    if (pending === null && !waiting.has(this)) return;
    this.name ??= prefix() + JSON.stringify([target.resource, target.id, target.locale, base.key]);
    try {
      if (pending === null) localStorage.removeItem(this.name);
      else localStorage.setItem(this.name, JSON.stringify({ target, base, known, pending }));
      this.isKept = true;
    } catch {
      this.isKept = false;
    }
    waiting[pending === null ? "delete" : "add"](this);
    announce("outbox");
  }
}

/** The slot of a text that is still waiting, if there is one. */
export function waitingSlot({ resource, id, locale }, key) {
  return unsent().find(({ target, base }) => target.resource === resource && target.id === id && target.locale === locale && base.key === key);
}

/** Takes up what an earlier visit has left unsent. */
export function open() {
  for (const [name, kept] of Object.entries(localStorage).filter(([name]) => name.startsWith(prefix()))) {
    const { target, base, known, pending } = JSON.parse(kept);
    waiting.add(Object.assign(new Slot(target, base, known), { name, pending }));
  }
  flush();
  addEventListener("online", flush);
  document.addEventListener("visibilitychange", flush);
  addEventListener("beforeunload", (event) => unsent().some((slot) => !slot.isKept) && event.preventDefault());
}
