// The replay's buttons, its slider and its keys.

import { h, setText } from "../dom.js";
import { button, field, select } from "../parts.js";
import { clock, SECOND, timeOf, whole } from "../time.js";

const SPEEDS = [1, 10, 60, 300];
const hasFindings = (event) => event.findings.length > 0;

export function controls(player, signal) {
  const { from, to, events } = player;
  const [time, date, said] = [h("span.clock"), h("span.soft"), h("p.said-last")];
  const slider = h("input", { type: "range", min: 0, max: Math.ceil((to - from) / SECOND), "aria-label": "Moment" });
  slider.addEventListener("input", () => player.seek(from + slider.value * SECOND));

  const moves = [
    ["« Finding", "Previous finding", -1, hasFindings],
    ["‹ Event", "Previous event", -1],
    ["Event ›", "Next event", 1],
    ["Finding »", "Next finding", 1, hasFindings],
  ];
  const steps = moves.map(([text, label, way, test]) =>
    button(text, () => player.step(way, test), { "aria-label": label }),
  );
  const play = button("Play", () => player.toggle(), { class: "primary play" });
  const speed = select(
    SPEEDS.map((n) => [String(n), `× ${n}`]),
    String(player.speed),
    { onchange: () => (player.speed = Number(speed.value)) },
  );

  const account = (then, text) => {
    const choose = () => Object.assign(player, { then }).changed();
    return h(
      "label",
      h("input", { type: "radio", name: "account", checked: player.then === then, onchange: choose }),
      text,
    );
  };
  const accounts = h(
    "div.switch",
    { role: "radiogroup", "aria-label": "Account" },
    account(false, "What happened"),
    account(true, "What was known then"),
  );

  const marks = h("div.marks", { "aria-hidden": "true" });
  for (const event of events.filter(hasFindings).slice(0, 500)) {
    const mark = marks.appendChild(h("span", "▲"));
    mark.style.left = `${(100 * (event.at - from)) / (to - from || 1)}%`;
  }

  let index = null;
  player.watch(() => {
    const shown = timeOf(player.at);
    setText(time, clock(shown));
    setText(date, shown.slice(0, 10));
    setText(play, player.playing ? "Pause" : "Play");
    slider.value = Math.round((player.at - from) / SECOND);
    slider.ariaValueText = whole(shown);
    if (player.playing && index === player.index) return;
    index = player.index;
    // Read out when stepping, but not when playing, which would be too fast to follow.
    said.ariaLive = player.playing ? "off" : "polite";
    setText(said, events[index]?.said ?? "");
    moves.forEach(([, , way, test], n) => (steps[n].ariaDisabled = player.find(way, test) < 0 ? "true" : null));
  });

  function onKey(event) {
    const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (event.altKey || event.ctrlKey || event.metaKey || event.target.closest("input, select, dialog")) return;
    if (way) player.step(way, event.shiftKey ? hasFindings : undefined);
    else if (event.key === " " && !event.target.closest("button, a, summary")) player.toggle();
    else return;
    event.preventDefault();
  }
  addEventListener("keydown", onKey, { signal });

  return h(
    "section.card.transport",
    { "aria-label": "Clock" },
    h(
      "div.line",
      h("span", time, " ", date),
      h("div.buttons", steps.slice(0, 2), play, steps.slice(2)),
      field("Speed", speed),
    ),
    h("div.scrub", slider, marks),
    h("div.line.last", accounts, said),
  );
}
