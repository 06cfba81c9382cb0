// One single line working at a glance, and its next steps.

import { link } from "../address.js";
import { get } from "../api.js";
import { fill, h, onChange, refill } from "../dom.js";
import { draw, keyButton, onResize, roomyWidthFor } from "../drawing.js";
import { keepFresh, listen } from "../live.js";
import { nothing, tag } from "../parts.js";
import { hasWorkings, sectionName, session } from "../session.js";
import { resumeUnanswered } from "./act.js";
import { formsCard, outstandingCard, summaryCard } from "./checklist.js";
import { stepsCard } from "./steps.js";

export async function workingPage(page, params, signal) {
  const sections = session.sections.filter(hasWorkings);
  const id = params.section ?? (sections.length === 1 ? sections[0].id : null);
  if (id === null) return choose(page, sections, signal);
  const acts = new Map((await get("console/acts", { section: id }, signal)).items.map((act) => [act.type, act]));
  const [picture, summary, steps, outstanding, forms] = ["picture", "summary", "steps", "outstanding", "forms"].map(
    (name) => h(`div.current.${name}`),
  );
  const tools = [
    h("h1", sectionName(id)),
    sections.length > 1 && h("a.button", { href: link("working") }, "Other sections"),
  ];
  page.classList.add("working");
  fill(
    page,
    h("div.toolbar", tools),
    h("div.side", summary, steps),
    h("div.tile", picture, h("footer", keyButton())),
    h("div.rest", forms, outstanding),
  );

  const desk = { section: id, acts, working: null, changed: () => poke() };
  const show = onChange(({ working, on_duty, openings }) => {
    desk.working = working;
    refill(summary, summaryCard(working, on_duty));
    refill(steps, stepsCard(desk, openings));
    refill(outstanding, working && outstandingCard(working));
    refill(forms, working && formsCard(desk));
  });

  async function refresh(timeout) {
    const { svg, ...state } = await get("console/desk", { section: id, width: roomyWidthFor(picture) }, timeout);
    draw(picture, svg);
    show(state);
  }

  const poke = keepFresh(refresh, signal, 100);
  listen(
    (event, entry) => ["message", "layout"].includes(event) && (entry.sections?.includes(id) ?? true) && poke(),
    signal,
  );
  onResize(picture, poke, signal);
  return resumeUnanswered(desk);
}

function choose(page, sections, signal) {
  const list = h("div.choices.current");
  const none = nothing("No section here is under a rulebook that has single line working.");
  fill(page, h("div.toolbar", h("h1", "Working")), sections.length ? list : none);

  const choice = ({ section, working }) =>
    h(
      "a.card",
      { href: link("working", { section }), "data-key": section },
      h("strong", sectionName(section)),
      working ? tag("working", `Single line working ${working.status}`) : tag("plain", "Normal working"),
      working &&
        h(
          "span.soft",
          `${working.blocked_line} is blocked${working.pilot ? `, and ${working.pilot} is the pilot` : ""}.`,
        ),
    );
  const show = onChange((items) => refill(list, items.map(choice)));
  const gist = ({ section, working: w }) => ({
    section,
    working: w && { status: w.status, blocked_line: w.blocked_line, pilot: w.pilot },
  });
  const poke = keepFresh(async (timeout) => show((await get("workings", {}, timeout)).items.map(gist)), signal, 2000);
  listen((event, entry) => event === "message" && /^(slw|form|pilot|entry)\./.test(entry.type) && poke(), signal);
}
