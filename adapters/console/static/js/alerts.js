// New breaches and refusals. They stand out on every board until somebody acknowledges them.

import { findingLink, link, replayLink } from "./address.js";
import { get, post } from "./api.js";
import { h, onChange, refill, setText } from "./dom.js";
import { keepFresh, listen } from "./live.js";
import { busyButton, counted, tag } from "./parts.js";
import { may, sectionName } from "./session.js";
import { brief } from "./time.js";

const EVENTS = ["finding", "refusal", "withdrawal", "review"];

/** `onCounts` is given the number of each verdict in each section. */
export function alertsPanel(onCounts, signal) {
  const [heading, body] = [h("h2", { "aria-live": "polite" }, "To acknowledge"), h("div.alert-list.current")];
  const panel = h("section.card.alerts", heading, body);

  function acknowledging(text, findings, key) {
    const acknowledge = async () => {
      for (const { finding } of findings) await post(`findings/${finding}/reviews`, { step: "acknowledged" });
      poke();
    };
    return may("review") && busyButton(text, acknowledge, { "data-key": key });
  }

  /** All that one message drew. */
  function alert(findings) {
    const [first] = findings;
    const key = first.finding;
    const rule = (each) =>
      h("p", h("a", { href: findingLink(each), "data-key": `${each.finding} rule` }, each.rule), " ", each.explanation);
    return h(
      `article.alert.${first.verdict}`,
      h("div.line", tag(first.verdict), h("strong", sectionName(first.section)), h("time", brief(first.time))),
      findings.toReversed().map(rule),
      h(
        "div.line",
        acknowledging("Acknowledge", findings, key),
        h("a", { href: replayLink(first), "data-key": `${key} replay` }, "Replay"),
      ),
    );
  }

  const show = onChange(({ total, sections, items }) => {
    const groups = new Map();
    for (const each of items) {
      const key = JSON.stringify([each.source, each.message, each.verdict]);
      groups.set(key, [...(groups.get(key) ?? []), each]);
    }
    const earlier = h(
      "a",
      { href: link("records/findings", { status: "new" }) },
      `${counted(total - items.length, "earlier finding")} not shown`,
    );
    setText(heading, total ? `To acknowledge: ${total.toLocaleString("en-AU")}` : "To acknowledge");
    refill(
      body,
      !total && h("p", tag("good", "No new breach or refusal")),
      [...groups.values()].map(alert),
      total > items.length && earlier,
      groups.size > 3 && acknowledging(`Acknowledge these ${items.length}`, items, "all"),
    );
    onCounts(sections);
  });

  const poke = keepFresh(async (timeout) => show(await get("console/alerts", {}, timeout)), signal, 400);
  listen((event) => EVENTS.includes(event) && poke(), signal);
  return panel;
}
