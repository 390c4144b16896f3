// The first screen: a name, and the room's code unless the address brought it.

import { request } from "../api.js";
import { h, redraw } from "../dom.js";
import { enter, room } from "../room.js";

const form = { code: "", name: "", asksForCode: true, isSending: false, error: "", wrong: "" };

export function offerCode(code) {
  Object.assign(form, { code, asksForCode: false, error: "" });
}

async function join(event) {
  event.preventDefault();
  if (form.isSending) return;
  Object.assign(form, { isSending: true, error: "" });
  redraw();
  try {
    await request("join", { code: form.code.trim(), name: form.name.trim() });
    await enter();
  } catch (failure) {
    form.wrong = failure.field === "code" ? "code" : "name";
    form.asksForCode ||= failure.field === "code";
    form.error = failure.message;
  }
  form.isSending = false;
  redraw();
}

function field(name, label, properties) {
  const isWrong = Boolean(form.error) && form.wrong === name;
  return h(
    "div",
    { key: name },
    h(
      "label.field",
      label,
      h("input", {
        value: form[name],
        oninput: (event) => (form[name] = event.target.value),
        required: true,
        spellcheck: "false",
        "aria-invalid": isWrong,
        "aria-describedby": isWrong && "join-error",
        ...properties,
      }),
    ),
    isWrong && h("p.error", { id: "join-error", role: "alert" }, form.error),
  );
}

export function joinForm() {
  const focus = (input) => input.focus();
  return h(
    "main.join",
    h(
      "form.card",
      { onsubmit: join },
      h("img", { src: "static/icon.svg", alt: "", width: 56, height: 56 }),
      h("h1", "Join the room"),
      h("p.muted", room.reason || "You get play money to put on what you think will happen."),
      form.asksForCode &&
        field("code", "Room code", { autocomplete: "off", autocapitalize: "characters", created: focus }),
      field("name", "Your name", {
        autocomplete: "nickname",
        enterkeyhint: "go",
        created: form.asksForCode ? null : focus,
      }),
      h("button.primary", { "aria-disabled": form.isSending }, form.isSending ? "Joining…" : "Join"),
    ),
  );
}
