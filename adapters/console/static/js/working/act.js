// One act, from its form to its answer. Its id is made when the form is shown, so sending it again records nothing new.

import { post } from "../api.js";
import { fill, h } from "../dom.js";
import { paper } from "../paper.js";
import { button, dialog, facts, failure, field, notice, tag, timeInput } from "../parts.js";
import { may, session } from "../session.js";
import { brief, now, timeOf } from "../time.js";
import { inputFor } from "./fields.js";
import { paperSignedBy } from "./papers.js";

// The second tap of a double tap must not land on the button that the first one brought up.
const SETTLE_MS = 350;

const newId = () =>
  `console-${[...crypto.getRandomValues(new Uint8Array(10))].map((n) => n.toString(16).padStart(2, "0")).join("")}`;

const unansweredKey = (desk) => `unanswered ${session.name} ${desk.section}`;

function settled(...buttons) {
  const row = h("fieldset.buttons", { disabled: true }, buttons);
  setTimeout(() => {
    row.disabled = false;
    if (!row.closest("dialog")?.querySelector("input:focus, select:focus, [tabindex]:focus"))
      row.querySelector("button").focus();
  }, SETTLE_MS);
  return row;
}

export function openAct(desk, step) {
  // Until the last act has its answer, doing it afresh could record it twice.
  if (document.querySelector("dialog[open]") || resumeUnanswered(desk)) return;
  const box = dialog(step.title, h("div.stack"));
  showForm(desk, step, box);
}

/** An act that got no answer outlives its dialog, and a reload. */
export function resumeUnanswered(desk) {
  const kept = JSON.parse(sessionStorage.getItem(unansweredKey(desk)));
  if (kept) showUnanswered(desk, kept.step, dialog(kept.step.title, h("div.stack")), kept.message);
  return Boolean(kept);
}

function showForm(desk, step, box) {
  const id = newId();
  const act = desk.acts.get(step.fields.type) ?? { fields: [], summary: "", requested: true };
  const { by: whose, ...fixed } = step.fields;
  const suggested = step.suggested ?? {};
  if (act.fields.some(({ name }) => name === "section")) fixed.section = desk.section;

  const asked = act.fields.filter(({ name }) => !(name in fixed) && name !== "by");
  const inputs = asked.map((each) => ({ ...each, ...inputFor(each, suggested[each.name]) }));
  const doer = { label: "Done by", required: true, kind: "text" };
  const by = may("record-for-others") ? inputFor(doer, suggested.by ?? whose ?? step.who ?? session.name) : null;
  const happened = timeInput("happened");
  const given = act.fields.filter(({ name }) => name in fixed && !["section", "form"].includes(name));
  const [reading, said] = [h("div.stack"), h("div.stack")];
  const reported = () => Boolean(happened.value.trim()) || !act.requested;
  let read = null;

  function message() {
    const values = Object.fromEntries(inputs.map((input) => [input.name, input.read()]));
    const when = reported() ? { time: happened.value.trim() || timeOf(now()) } : { request: true };
    return { id, ...fixed, ...values, by: by?.read() ?? session.name, ...when };
  }

  /** Shows the paper that would be signed, and says whether it is the one that was on show already. */
  async function paperStands() {
    const seen = read?.content_hash;
    read = act.signs ? await paperSignedBy(desk, message()) : null;
    fill(reading, read && paper(read));
    return read?.content_hash === seen;
  }

  async function submit(event) {
    event.preventDefault();
    if (element.ariaBusy) return;
    element.ariaBusy = "true";
    try {
      if (!(await paperStands())) throw new Error("what you would sign has changed. Read it, and then sign.");
      const sending = message();
      if (box.open) await send(desk, { ...step, suggested: sending }, box, sending);
    } catch (error) {
      fill(said, failure(error));
    }
    element.ariaBusy = null;
  }

  async function check() {
    if (!element.reportValidity()) return;
    const good = () => h("p", { role: "status" }, tag("good", "It would be accepted now. Nothing was recorded."));
    const bad = (error) =>
      error.body?.refusals ? refusal("It would be refused. Nothing was recorded.", error) : failure(error);
    fill(
      said,
      await post("messages", { ...message(), time: undefined, request: true }, { dry_run: true }).then(good, bad),
    );
  }

  const label = () => (reported() ? "Record it" : act.signs ? "Sign" : "Confirm");
  const confirm = h("button.primary", label());
  const element = h(
    "form.stack",
    { onsubmit: submit, onchange: () => ((confirm.textContent = label()), paperStands().catch(() => {})) },
    h("p.soft", { tabindex: -1, autofocus: true }, act.summary),
    reading,
    facts([...given.map(({ name, label }) => [label, inWords(fixed[name])]), !by && ["Done by", session.name]]),
    inputs.filter((input) => input.usual).map((input) => input.element),
    by?.element,
    h(
      "details",
      h("summary", "More"),
      h(
        "div.stack",
        inputs.filter((input) => !input.usual).map((input) => input.element),
        field("If it has already happened, when", happened),
      ),
    ),
    said,
    settled(
      confirm,
      act.requested && button("Check first", check),
      button("Close", () => box.close()),
    ),
  );
  fill(box.lastChild, element);
  element.firstChild.focus();
  paperStands().catch((error) => fill(said, failure(error)));
}

const inWords = (value) => (typeof value === "boolean" ? (value ? "Yes" : "No") : [value ?? "none"].flat().join(", "));

/** Throws only when it is certain that nothing was recorded. */
async function send(desk, step, box, message) {
  sessionStorage.setItem(unansweredKey(desk), JSON.stringify({ step, message }));
  const answer = await post("messages", message).catch((error) => error);
  if (answer.uncertain || answer.status === 401) return showUnanswered(desk, step, reopened(box, step), message);
  sessionStorage.removeItem(unansweredKey(desk));
  desk.changed();
  if (answer.accepted) {
    box.close();
    return notice(`Recorded at ${brief(answer.time)} as entry ${answer.position}: ${step.title}`);
  }
  if (!answer.body.refusals) throw answer;
  const shown = reopened(box, step);
  const buttons = settled(
    button("Close", () => shown.close(), { class: "primary" }),
    button("Change it, or ask again", () => showForm(desk, step, shown)),
  );
  return fill(shown.lastChild, refusal(`Refused at ${brief(answer.body.time)}. Do not go ahead.`, answer), buttons);
}

/** An answer must be seen, even if the form was closed while it was on its way. */
const reopened = (box, step) => (box.open ? box : dialog(step.title, h("div.stack")));

function refusal(heading, { body }) {
  const reason = ({ rule, clause, explanation }) =>
    h("li", h("span.rule", rule), h("span", explanation.replace(/^Refused \(.*?\): /, ""), h("small", clause)));
  return h(
    "div.refusal",
    { role: "alert" },
    h("h3", tag("refused", heading)),
    h("ul.conditions", body.refusals.map(reason)),
  );
}

function showUnanswered(desk, step, box, message) {
  const said = h("div");
  const again = () => send(desk, step, box, message);

  /** An act that is no longer wanted is let go only when it is known not to be on record. */
  async function drop() {
    const answer = await post("messages", message, { dry_run: true }).catch((error) => error);
    if (answer.uncertain) throw answer;
    if (answer.position ?? answer.body?.position) return again();
    sessionStorage.removeItem(unansweredKey(desk));
    box.close();
    return notice(`Not on record, and not sent again: ${step.title}`, "waiting");
  }

  const doing = (work) => async () => {
    row.disabled = true;
    await work().catch((error) => fill(said, failure(error)));
    row.disabled = false;
  };
  const row = settled(
    button("Send again", doing(again), { class: "primary" }),
    button("Drop it, if it was not recorded", doing(drop)),
    button("Later", () => box.close()),
  );
  const text = "There was no answer, so this may or may not be on record. Do not go ahead.";
  fill(box.lastChild, failure(new Error(text)), h("p", "Sending it again is safe: it is recorded once."), said, row);
}
