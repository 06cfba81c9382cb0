// Puts the service's drawings on the page. They are drawn there, by the code that draws the incident report.

import { call } from "./api.js";
import { button, dialog, failure } from "./parts.js";
import { fill, h } from "./dom.js";

const NARROWEST = 320;
const WIDEST = 4000;
const parser = new DOMParser();
const shown = new WeakMap();

export function draw(holder, svg) {
  if (shown.get(holder) === svg) return;
  const drawing = parser.parseFromString(svg, "image/svg+xml");
  if (drawing.querySelector("parsererror")) throw new Error("a drawing could not be read.");
  // What the picture shows is read out with its name.
  drawing.documentElement.setAttribute("aria-description", drawing.querySelector("desc")?.textContent ?? "");
  holder.replaceChildren(drawing.documentElement);
  shown.set(holder, svg);
}

/** The width to ask for, in steps so that like screens share drawings. `scale` enlarges them. */
export function widthFor(holder, scale = 1) {
  return Math.max(NARROWEST, Math.min(WIDEST, Math.floor(holder.clientWidth / scale / 20) * 20));
}

/** Wide screens are read from further away. */
export const roomyWidthFor = (holder) => widthFor(holder, holder.clientWidth > 900 ? 1.2 : 1);

export function onResize(holder, resized, signal) {
  let width = holder.clientWidth;
  const observer = new ResizeObserver(() => {
    if (Math.abs(holder.clientWidth - width) < 20) return;
    width = holder.clientWidth;
    resized();
  });
  observer.observe(holder);
  signal.addEventListener("abort", () => observer.disconnect());
}

export const keyButton = () => button("Key", showKey, { class: "key" });

async function showKey() {
  const holder = h("div.picture");
  const box = dialog(
    "Key to the diagrams",
    holder,
    h(
      "div.buttons",
      button("Close", () => box.close()),
    ),
  );
  try {
    draw(holder, await (await call("diagram/key", { width: widthFor(holder) })).text());
  } catch (error) {
    fill(holder, failure(error));
  }
}
