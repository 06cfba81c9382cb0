// The replay: a section's diagram on a clock, with its graph and its events moving together.

import { go, remember } from "../address.js";
import { get, rows } from "../api.js";
import { fill, h } from "../dom.js";
import { keyButton, onResize } from "../drawing.js";
import { card, downloadButton, field, form, select, timeInput } from "../parts.js";
import { may, sectionChoices, session } from "../session.js";
import { timeOf, whole } from "../time.js";
import { controls } from "./controls.js";
import { eventList } from "./events.js";
import { frameView } from "./frame.js";
import { graphView } from "./graph.js";
import { Player } from "./player.js";

const MOST_EVENTS = 20_000;
const ADDRESS_MS = 400;

export async function replayPage(page, params, signal) {
  const section = params.section ?? session.sections[0].id;
  page.classList.add("replay");
  fill(page, toolbar(section, params));
  const stretch = await get("console/stretch", { section, from: params.from, to: params.to, at: params.at }, signal);
  const period = { section, from: timeOf(stretch.from), to: timeOf(stretch.to) };
  const { items, more } = await rows("replay", { ...period, known_entry: stretch.known }, MOST_EVENTS, signal);
  if (more && stretch.at > items.at(-1).at)
    throw new Error("that period has too many events to replay. Choose a shorter one.");
  if (more) period.to = timeOf((stretch.to = items.at(-1).at));

  const player = new Player(items, stretch, signal);
  Object.assign(player, { section, then: params.known === "then", known: stretch.known });
  const [list, graph] = [eventList(player), graphView(player, period, signal)];
  const frame = frameView(player, signal, (known) => [list, graph].forEach((view) => view.knows(known)));
  const cut =
    more &&
    h(
      "p.failure",
      `The replay stops at ${whole(period.to)}, after ${MOST_EVENTS.toLocaleString("en-AU")} events. Choose a later period for the rest.`,
    );
  fill(
    page,
    toolbar(section, period, player),
    h(
      "div.stage",
      cut,
      controls(player, signal),
      frame.element,
      h("div.tile", graph.element),
      h("div.line", downloads(period), keyButton()),
    ),
    card("Events", list.element),
  );
  page.lastChild.classList.add("story");

  // Browsers limit how often an address may change, so a moving one is written now and then.
  let timer = null;
  const write = () => {
    timer = null;
    const moment = { at: timeOf(player.at), entry: player.upto, known: player.then ? "then" : null };
    if (!signal.aborted) remember("replay", { ...period, ...moment });
  };
  player.watch(() => (timer ??= setTimeout(write, ADDRESS_MS)));
  onResize(graph.element, () => [frame, graph].forEach((view) => view.redraw()), signal);
  const named = items.findIndex((row) => String(row.position) === params.entry && row.at === stretch.at);
  if (named < 0) player.seek(stretch.at);
  else player.show(named);
}

function toolbar(section, { from, to }, player) {
  const picker = select(sectionChoices(), section, { name: "section" });
  const submit = (values) => {
    const samePeriod = player && values.from === from && values.to === to;
    go("replay", { ...values, at: samePeriod ? timeOf(player.at) : null, known: player?.then ? "then" : null });
  };
  const period = [field("From", timeInput("from", from)), field("To", timeInput("to", to))];
  return form("toolbar", submit, h("h1", "Replay"), field("Section", picker), period, h("button", "Show"));
}

function downloads(period) {
  const files = [
    downloadButton("Incident report", "exports/incident", period),
    downloadButton("Evidence bundle", "exports/bundle", period),
  ];
  return may("export") && h("div.buttons", h("span.soft", "Download"), files);
}
