// One finding: why it was raised, and its review.

import { go, replayLink } from "../address.js";
import { get, post } from "../api.js";
import { fill, h } from "../dom.js";
import { card, facts, field, form, nothing, notice, select, sentence, tag, timeInput } from "../parts.js";
import { may, sectionName } from "../session.js";
import { brief, whole } from "../time.js";
import { reviewTag } from "./findings.js";

const STEPS = ["acknowledged", "explained", "notifiable", "notified", "closed"];

export async function findingTab(body, { id = "-" }, signal) {
  const finding = await get(`findings/${encodeURIComponent(id)}`, {}, signal);
  const why = h("div");
  fill(body, summary(finding), h("div.pair", why, reviewCard(finding)));
  fill(why, explanation(await get("explanation", { id: finding.finding }, signal)));
}

function summary(finding) {
  const withdrawn = finding.withdrawn_by && tag("plain", `withdrawn by entry ${finding.withdrawn_by}`);
  return h(
    "section.card",
    h(
      "div.line",
      h("h2", tag(finding.verdict), " ", finding.rule, " ", withdrawn),
      h("a.button", { href: replayLink(finding) }, "Replay this moment"),
    ),
    h("p.lead", finding.explanation),
    facts([
      ["Section", sectionName(finding.section)],
      ["Time", whole(finding.time)],
      ["Clause", finding.clause],
      ["Finding", `${finding.finding}, entry ${finding.raised_by}`],
    ]),
  );
}

const cited = ({ time, said, position, origin }) => `${whole(time)} ${said} (${origin ?? `entry ${position}`})`;

function explanation({ message, rules }) {
  const outcome = (held) =>
    held ? tag("good", "held") : held === null ? tag("unproven", "unknown") : tag("breach", "failed");
  const condition = ({ held, text, set_by }) =>
    h(
      "li",
      outcome(held),
      h(
        "span",
        text,
        set_by.map((each) => h("small", cited(each))),
      ),
    );
  const rule = (each) =>
    h(
      "div.goal",
      h("h3", `${each.rule}: ${each.summary}`),
      h("ul.conditions", each.conditions.map(condition)),
      nothing(each.basis),
    );
  return card("Why", h("p", cited(message)), rules.map(rule));
}

function reviewCard(finding) {
  const taken = ({ step, by, note, recorded }) =>
    h("li", h("time", brief(recorded)), h("span", `${sentence(step)} by ${by}`, note && h("small", note)));
  return card(
    "Review",
    facts([
      ["Stands at", reviewTag(finding)],
      ["Category", finding.category],
      ["Deadline", finding.deadline && whole(finding.deadline)],
    ]),
    finding.steps.length > 0 && h("ol.events", finding.steps.map(taken)),
    may("review") && reviewForm(finding),
  );
}

function reviewForm({ finding, review }) {
  const note = h("textarea", { name: "note", rows: 3 });
  const notifiable = h(
    "fieldset.stack",
    field("Category", h("input", { name: "category", required: true })),
    field("Deadline", timeInput("deadline")),
  );
  const step = select(
    STEPS.map((each) => [each, each]),
    review === "new" ? STEPS[0] : "explained",
    { name: "step", onchange: arrange },
  );

  function arrange() {
    notifiable.hidden = notifiable.disabled = step.value !== "notifiable";
    note.required = step.value === "explained";
  }

  async function record({ category, deadline }) {
    const more = step.value === "notifiable" && { category, deadline };
    await post(`findings/${finding}/reviews`, { step: step.value, note: note.value.trim() || null, ...more });
    notice(`The finding is marked ${step.value}`);
    go("records/finding", { id: finding });
  }

  arrange();
  return form(
    "stack",
    record,
    field("Mark it", step),
    notifiable,
    field("Note", note),
    h("div.buttons", h("button.primary", "Record the step")),
  );
}
