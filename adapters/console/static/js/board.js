// The board: every section's diagram, kept up with the feed.

import { link, remember } from "./address.js";
import { alertsPanel } from "./alerts.js";
import { get } from "./api.js";
import { fill, h, onChange, setText } from "./dom.js";
import { draw, keyButton, onResize, widthFor } from "./drawing.js";
import { keepFresh, latest, listen } from "./live.js";
import { card, counted, field, select, tag } from "./parts.js";
import { hasWorkings, loadLayout, sectionName, session } from "./session.js";
import { brief, MINUTE, now, timeOf } from "./time.js";

const SCALES = { small: 0.7, medium: 1, large: 1.5 };
// A revised layout takes effect at its time, with no event to say so.
const LOOK_AGAIN_MS = 10_000;
const QUIET_SECTION = 15 * MINUTE;

export function boardPage(page, params, signal) {
  let size = Object.hasOwn(SCALES, params.size) ? params.size : "medium";
  let tiles = new Map();
  let drawn = {};
  let counts = [];
  const places = session.sections.map(() => h("div")); // so that the columns have their width before the tiles come
  const grid = h("div.tiles", { "data-size": size }, places);
  const total = h("span.soft");
  const find = h("input", { type: "search", value: params.find, oninput: arrange });
  const sizes = select(
    Object.keys(SCALES).map((name) => [name, name]),
    size,
    { onchange: arrange },
  );
  const tools = [h("h1", "Board"), total, field("Find", find), field("Size", sizes), keyButton()];
  const alerts = alertsPanel((each) => mark((counts = each)), signal);
  page.classList.add("board");
  fill(page, h("div.toolbar", tools), alerts, grid, latestPanel(signal));

  function mark() {
    for (const [id, tile] of tiles) tile.mark(counts.find((each) => each.section === id) ?? {});
  }

  function arrange() {
    const wanted = find.value
      .toLowerCase()
      .split(",")
      .map((word) => word.trim())
      .filter(Boolean);
    let shown = 0;
    for (const { element, words } of tiles.values()) {
      element.hidden = wanted.length > 0 && !wanted.some((word) => words.includes(word));
      shown += !element.hidden;
    }
    total.textContent = `${shown < tiles.size ? `${shown} of ` : ""}${counted(tiles.size, "section")}`;
    grid.dataset.size = size = sizes.value;
    poke(); // the columns may now be of another width
    if (!signal.aborted) remember("board", { size: size === "medium" ? null : size, find: find.value });
  }

  /** One column's width. The fewer sections there are, the wider it is. */
  const column = () => ({ clientWidth: parseFloat(getComputedStyle(grid).gridTemplateColumns) || grid.clientWidth });

  async function refresh(timeout) {
    const width = widthFor(column(), SCALES[size]);
    const since = width === drawn.width ? { after: drawn.position, layout: drawn.layout } : {};
    const board = await get("console/board", { width, ...since }, timeout);
    if (drawn.layout && drawn.layout !== board.layout) await loadLayout();
    if (drawn.layout !== board.layout) {
      tiles = new Map(board.sections.map((section) => [section.id, tileFor(section)]));
      fill(
        grid,
        [...tiles.values()].map((tile) => tile.element),
      );
      arrange();
      mark();
    }
    for (const [id, svg] of board.drawings) draw(tiles.get(id).picture, svg);
    for (const [id, at] of board.heard) tiles.get(id).heard = at;
    for (const { quiet, heard } of tiles.values()) setText(quiet, quietness(heard));
    drawn = { width, position: board.position, layout: board.layout };
    grid.dataset.position = board.position;
  }

  const poke = keepFresh(refresh, signal);
  const timer = setInterval(poke, LOOK_AGAIN_MS);
  signal.addEventListener("abort", () => clearInterval(timer));
  listen((event) => (event === "message" || event === "layout") && poke(), signal);
  onResize(grid, poke, signal);
}

/** The console can be live while the record of a section is long out of date. */
function quietness(heard) {
  if (heard === null) return "Nothing on record";
  return now() - heard > QUIET_SECTION ? `Nothing since ${brief(timeOf(heard))}` : "";
}

function tileFor(section) {
  const { id, name, rulebooks } = section;
  const [picture, quiet, flags] = [h("div.picture.current"), h("span.quiet"), h("span.flags")];
  const to = (page, text) => h("a", { href: link(page, { section: id }), "aria-label": `${text}: ${name}` }, text);
  const links = [
    hasWorkings(section) && to("working", "Working"),
    to("replay", "Replay"),
    to("records/findings", "Findings"),
  ];
  const foot = h("footer", h("span.soft", rulebooks.join(" · ")), quiet, flags, links);
  const element = h("article.tile", { "aria-label": name, "data-section": id }, picture, foot);
  const mark = onChange(({ breach, refused }) => {
    element.dataset.alert = breach ? "breach" : refused ? "refused" : "";
    fill(
      flags,
      breach && tag("breach", counted(breach, "breach", "breaches")),
      refused && tag("refused", counted(refused, "refusal")),
    );
  });
  return { element, picture, quiet, mark, words: `${id} ${name} ${rulebooks.join(" ")}`.toLowerCase() };
}

function latestPanel(signal) {
  const list = h("ol.events.current", { tabindex: 0, "aria-label": "Latest events" });
  const items = new WeakMap();
  const item = (entry) => {
    const where = entry.sections && h("small", entry.sections.map(sectionName).join(", "));
    const said = h("span", !entry.accepted && [tag("refused"), " "], entry.said, where);
    if (!items.has(entry)) items.set(entry, h("li", h("time", brief(entry.time)), said));
    return items.get(entry);
  };
  const poke = keepFresh(() => fill(list, latest.map(item)), signal, 300);
  listen((event) => event === "message" && poke(), signal);
  const panel = card("Latest", list);
  panel.classList.add("latest");
  return panel;
}
