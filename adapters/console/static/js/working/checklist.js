// How a working stands. Every judgement here is the service's.

import { h } from "../dom.js";
import { button, card, counted, facts, nothing, sentence, tag } from "../parts.js";
import { brief } from "../time.js";
import { readPapers } from "./papers.js";

const lines = (texts) => texts.length > 0 && texts.map((text) => h("div", sentence(text)));

const fold = (key, title, content) => h("details.goal", { "data-key": key }, h("summary", title), content);

export function summaryCard(working, onDuty) {
  const people = fold(
    "on duty",
    `${onDuty.length || "Nobody"} on duty`,
    facts(onDuty.map(([post, name]) => [sentence(post), name])),
  );
  if (!working) return card("Normal working", nothing("No single line working is in force."), people);
  return card(
    `Single line working under ${working.rulebook}`,
    h("p", tag("working", sentence(working.status))),
    facts([
      ["Lines", `${working.blocked_line} is blocked, and trains use ${working.single_line}`],
      ["Instituted", `${brief(working.instituted_at)} by ${working.instituted_by}`],
      working.pilot && ["Pilot", h("strong", `${working.pilot}, ${working.pilot_at ?? "at no recorded place"}`)],
      ["Trains", lines(working.trains) || "None in the section"],
      ["Authorities", lines(working.authorities)],
    ]),
    people,
  );
}

const conditions = (unmet) =>
  h(
    "ul.conditions",
    unmet.map(({ rule, clause, text, unknown }) =>
      h("li", h("span.rule", { title: clause }, rule), h("span", unknown && [tag("unproven", "unknown"), " "], text)),
    ),
  );

export function outstandingCard({ goals, duties, reminders }) {
  const goal = ({ title, ready, unmet }) =>
    h(
      "div.goal",
      h(
        "div.line",
        h("h3", `Before ${title[0].toLowerCase()}${title.slice(1)}`),
        ready ? tag("good", "Nothing outstanding") : tag("waiting", `${unmet.length} outstanding`),
      ),
      !ready && conditions(unmet),
    );
  return card(
    "What is outstanding",
    goals.map(goal),
    duties.length > 0 &&
      fold("duties", `${counted(duties.length, "duty", "duties")} not yet on record`, conditions(duties)),
    fold(
      "reminders",
      "Reminders, which no record can check",
      h(
        "ul",
        reminders.map((text) => h("li", text)),
      ),
    ),
  );
}

export function formsCard(desk) {
  const { forms, form_words: words, authorities } = desk.working;
  const hasForms = Object.keys(words).length > 0;
  const stage = (word, time) => (time ? tag("good", `${word} ${brief(time)}`) : tag("waiting", `not ${word}`));
  const held = ({ form, holder, person, delivered, signed }) =>
    h(
      "li",
      h("span.rule", form),
      h("span", sentence(holder), person && h("span.soft", ` ${person}`)),
      h("span.flags", stage("delivered", delivered), stage(words[form], signed)),
    );
  if (!hasForms && !authorities.length) return null;
  return card(
    hasForms ? "Forms" : "Authorities",
    hasForms && (forms.length ? h("ul.conditions.held", forms.map(held)) : nothing("None has been delivered.")),
    h(
      "div.buttons",
      button(hasForms ? "Read the forms" : "Read the authorities", () => readPapers(desk), {
        "data-key": "read",
      }),
    ),
  );
}
