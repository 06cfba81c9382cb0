// What can be done next, and by whom. The service says which steps; the role says which are this person's.

import { h } from "../dom.js";
import { button, card, dialog, field, form, nothing } from "../parts.js";
import { may, session } from "../session.js";
import { openAct } from "./act.js";

export function stepsCard(desk, openings) {
  const steps = desk.working?.steps ?? [];
  const isMine = ({ fields }) =>
    may("send") && (may("record-for-others") || (fields.by ?? session.name) === session.name);
  const offer = (step) =>
    button([h("span", step.title), step.who && h("small", step.who)], () => openAct(desk, step), {
      class: "step",
      "data-key": step.title,
    });
  const [mine, theirs] = [steps.filter(isMine), steps.filter((step) => !isMine(step))];
  const waiting = theirs.length > 0 && [
    h("h3", "Waiting for others"),
    h(
      "ul.theirs",
      theirs.map(({ title, who }) => h("li", h("span", title), who && h("small", who))),
    ),
  ];
  if (!may("send")) return card("Next steps", nothing(`The role ${session.role} can watch, but not act.`), waiting);
  const always = openings.map((step) => button(step.title, () => openAct(desk, step), { "data-key": step.title }));
  return card(
    "Next steps",
    mine.length > 0 && h("div.stack", mine.map(offer)),
    desk.working && !mine.length && nothing("Nothing is waiting for you."),
    h(
      "div.buttons",
      always,
      button("Another act…", () => chooseAct(desk), { "data-key": "another" }),
    ),
    waiting,
  );
}

function chooseAct(desk) {
  const acts = [...desk.acts.values()];
  const groups = [...new Set(acts.map((act) => act.group))].map((label) =>
    h(
      "optgroup",
      { label },
      acts.filter((act) => act.group === label).map(({ type }) => h("option", { value: type }, titleOf(type))),
    ),
  );
  const about = h("p.soft", { "aria-live": "polite" });
  const describe = () => (about.textContent = desk.acts.get(picker.value).summary);
  const picker = h("select", { name: "type", onchange: describe }, groups);
  const next = ({ type }) => {
    box.close();
    openAct(desk, { title: titleOf(type), fields: { type } });
  };
  const buttons = h(
    "div.buttons",
    h("button.primary", "Next"),
    button("Close", () => box.close()),
  );
  const box = dialog("Another act", form("stack", next, field("Act", picker), about, buttons));
  describe();
}

function titleOf(type) {
  const words = type.replace("slw", "single line working").replace(/[._]/g, " ");
  return words[0].toUpperCase() + words.slice(1);
}
