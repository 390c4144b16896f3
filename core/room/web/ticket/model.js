// The order being written, its preview from the server, and its sending.

import { deliver, identified, request } from "../api.js";
import { redraw } from "../dom.js";
import { latestOnly } from "../latest.js";
import { refresh } from "../room.js";

const WIDE = window.matchMedia("(min-width: 800px)");
const TYPING_MS = 120;
const RETRY_MS = 2000;
const UNCONFIRMED = "No answer came, so this may or may not have been placed. Trying again cannot place it twice.";

function focusTicket() {
  (document.querySelector('.modes [aria-pressed="true"]') ?? document.querySelector(".ticket button"))?.focus();
}

const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);

WIDE.addEventListener("change", refresh.now);

export class Ticket {
  /** The fields, named as in `GuestTicket` of core/views/guests/ticket.py. The server fills in any that is null. */
  fields = null;
  preview = null;
  /** Whether the question takes trades. */
  isTrading = false;
  isSending = false;
  /** Why the last order was not placed. */
  refusal = "";
  /** An order that got no answer. Only it may be sent next, under the same id, unless the guest edits the ticket. */
  unconfirmed = null;
  editedAt = performance.now();
  #path;
  /** How many times the fields have been edited, and after how many of those the preview was asked for. */
  #edits = 0;
  #previewedEdits = -1;
  /** Where the focus goes back to when the ticket is folded away. */
  #opener = null;
  #isUnfolded = false;
  #isSubmitWaiting = false;
  #version = null;
  #timer = null;
  #update = latestOnly(() => this.#fetchPreview());

  constructor(path) {
    this.#path = path;
  }

  /** On a phone the ticket is folded away until it is wanted. */
  get isOpen() {
    return this.#isUnfolded || WIDE.matches;
  }

  /** Whether the preview is of the fields as they now stand. */
  get isCurrent() {
    return this.#previewedEdits === this.#edits && !this.preview?.hasFailed;
  }

  /** Take in the question as the server has just sent it. The first time, start from any `intention`. */
  follow(question, intention) {
    const hasChanged = this.isTrading !== question.is_trading || this.#version !== question.version;
    this.isTrading = question.is_trading;
    this.#version = question.version;
    if (!this.fields) {
      this.fields = { ...question.ticket, ...intention };
      this.#isUnfolded = Boolean(intention);
    }
    if (!this.isCurrent) this.#update.now();
    else if (hasChanged) this.#update.soon();
  }

  edit(changes) {
    const isNewSubject = ["mode", "pick", "against", "holding", "selling"].some((name) => name in changes);
    if (isNewSubject) changes = { at: null, shares: null, ...changes };
    if ("mode" in changes && changes.mode !== this.fields.mode) this.preview = null;
    this.fields = { ...this.fields, ...changes };
    this.#edits += 1;
    this.editedAt = performance.now();
    this.#isUnfolded = true;
    this.#isSubmitWaiting = false;
    this.refusal = "";
    this.unconfirmed = null;
    this.#timer ??= setTimeout(this.#update.now, this.preview ? TYPING_MS : 0);
    redraw();
  }

  /** Pick something to buy or to forecast. After a `click` that came from the keyboard, the ticket takes the focus. */
  choose(pick, click) {
    this.#opener = click?.detail === 0 ? click.currentTarget : null;
    if (this.#opener) requestAnimationFrame(focusTicket);
    if (this.isPicked(pick)) return;
    this.edit({ pick, against: false, selling: false, mode: this.fields.mode === "sell" ? "buy" : this.fields.mode });
  }

  /** Change what there is to buy, and leave the ticket out of the way of a guest who has more to tap. */
  prepare(pick) {
    this.edit({ pick, against: false, selling: false, mode: "buy" });
    this.preview = WIDE.matches ? this.preview : null;
    this.#isUnfolded = false;
  }

  /** Unfold the ticket from a button that then goes away, and so must hand on the focus. */
  open(mode) {
    this.#opener = null;
    this.edit({ mode });
    requestAnimationFrame(focusTicket);
  }

  fold() {
    this.#isUnfolded = false;
    if (document.activeElement?.closest(".ticket") && !this.isOpen) {
      requestAnimationFrame(() => (this.#opener ? this.#opener.focus() : focusTicket()));
    }
    redraw();
  }

  canPick(choice) {
    return this.isTrading && !choice.is_decided;
  }

  isPicked(pick) {
    return this.isTrading && this.isOpen && this.fields.mode !== "sell" && same(pick, this.fields.pick);
  }

  /** The percentage that the forecast being written gives to something, if it gives one. */
  beliefIn(pick) {
    if (!this.isOpen || this.fields.mode !== "forecast") return undefined;
    return this.fields.chances.find((own) => same(own.pick, pick))?.percent;
  }

  /** The latest comes last, and the server makes the earlier ones give way to it. */
  believe(pick, percent) {
    this.edit({ chances: [...this.fields.chances.filter((own) => !same(own.pick, pick)), { pick, percent }] });
  }

  /** Send the previewed order. If the preview is behind the fields, the order waits for it, to have a limit. */
  async submit() {
    if (this.isSending) return;
    this.#isSubmitWaiting = !this.unconfirmed && !this.isCurrent && this.preview !== null;
    const order = this.unconfirmed ?? (this.isCurrent && this.preview?.order && identified(this.preview.order));
    if (!order) return;
    const edits = this.#edits;
    Object.assign(this, { isSending: true, refusal: "", unconfirmed: null });
    redraw();
    try {
      await deliver(order);
      if (this.#edits === edits) this.#startAgain();
    } catch (failure) {
      this.unconfirmed = failure.isPassing ? order : null;
      this.refusal = failure.isPassing ? UNCONFIRMED : failure.message;
      if (!failure.isPassing) await this.#explainRefusal(failure);
    }
    this.isSending = false;
    refresh.now();
    redraw();
  }

  #startAgain() {
    this.fields = { ...this.fields, shares: null, holding: null, chances: [], quartiles: null };
    this.#edits += 1;
    this.preview = null;
    this.fold();
  }

  /** Preview the order afresh, so that the button offers the new price, or the error says why it cannot. */
  async #explainRefusal(failure) {
    await this.#fetchPreview();
    if (this.preview?.error) this.refusal = "";
    else if (failure.reason === "limit") this.refusal = this.preview?.price_moved;
  }

  async #fetchPreview() {
    clearTimeout(this.#timer);
    this.#timer = null;
    const [asked, edits] = [this.fields, this.#edits];
    if (!this.isOpen || !this.isTrading) return;
    let preview;
    try {
      preview = await request(`page/${this.#path}/preview`, asked);
    } catch (failure) {
      preview = { error: { text: failure.message }, hasFailed: true };
      if (failure.isPassing) setTimeout(refresh.soon, RETRY_MS);
    }
    if (asked.mode !== this.fields.mode || edits < this.#previewedEdits) return;
    this.preview = preview;
    this.#previewedEdits = edits;
    if (edits === this.#edits) {
      this.fields = { ...this.fields, ...preview.filled };
      if (this.#isSubmitWaiting && this.isCurrent) this.submit();
      this.#isSubmitWaiting = false;
    }
    redraw();
  }
}
