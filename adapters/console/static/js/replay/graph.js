// The time-distance graph, with a cursor at the replay's moment.

import { get } from "../api.js";
import { fill, h } from "../dom.js";
import { draw, widthFor } from "../drawing.js";
import { failure } from "../parts.js";
import { momentOf } from "../time.js";

const REDRAW_MS = 300;

export function graphView(player, period, signal) {
  const [picture, cursor, said] = [h("div.picture"), h("div.cursor", { hidden: true }), h("div")];
  const element = h("div.graph", picture, cursor, said);
  let axis = null;
  let known = null;
  let timer = null;

  function place() {
    cursor.hidden = !axis;
    if (!axis) return;
    const x = axis.left + ((player.at - axis.from) / (axis.to - axis.from || 1)) * (axis.right - axis.left);
    cursor.style.left = `${(100 * x) / axis.width}%`;
  }

  async function load() {
    const [width, asked] = [widthFor(element), known];
    try {
      const graph = await get("graph", { ...period, width, known_entry: known ?? player.known }, signal);
      draw(picture, graph.svg);
      axis = { ...graph, width, from: momentOf(graph.from), to: momentOf(graph.to) };
      fill(said);
    } catch (error) {
      axis = null;
      fill(said, failure(error));
    }
    picture.hidden = !axis;
    place();
    timer = null;
    if (asked !== known || width !== widthFor(element)) redraw();
  }

  function redraw(waitMs = REDRAW_MS) {
    if (!signal.aborted) timer ??= setTimeout(load, waitMs);
  }

  function knows(entry) {
    if (entry !== known) redraw();
    known = entry;
  }

  picture.addEventListener("click", ({ clientX }) => {
    const { left, width } = picture.getBoundingClientRect();
    const x = ((clientX - left) / width) * axis.width;
    player.seek(axis.from + ((x - axis.left) / (axis.right - axis.left)) * (axis.to - axis.from));
  });
  player.watch(place);
  redraw(0);
  return { element, redraw, knows };
}
