// The replay's events, with the present one kept in view. Only those near it are on the page.

import { findingLink } from "../address.js";
import { h, refill } from "../dom.js";
import { button, counted, nothing, tag } from "../parts.js";
import { clock } from "../time.js";

const AROUND = 150;

export function eventList(player) {
  const { events } = player;
  const element = h("ol.events.story-list");
  let [first, last, items] = [0, 0, []];
  let index = null;
  let known = null;

  function item(event, n) {
    const finding = (each) =>
      h("p", tag(each.verdict), " ", h("a", { href: findingLink(each) }, each.rule), " ", each.explanation);
    const said = h(
      "span",
      event.said,
      event.remark && h("small", event.remark),
      h("small.unknown", "Not yet on record at this moment."),
    );
    const line = button([h("time", clock(event.time)), said], () => player.show(n), { "data-key": n, tabindex: -1 });
    return h("li", { "data-status": event.status }, line, event.findings.map(finding));
  }

  function lay(centre) {
    [first, last] = [Math.max(0, centre - AROUND), Math.min(events.length, centre + AROUND)];
    items = events.slice(first, last).map((event, n) => item(event, first + n));
    const others = (count, word, to) =>
      count > 0 &&
      h(
        "li",
        button(counted(count, `${word} event`), () => player.show(to)),
      );
    refill(element, others(first, "earlier", first - 1), items, others(events.length - last, "later", last));
  }

  function mark() {
    items.forEach((li, offset) => {
      const n = first + offset;
      li.ariaCurrent = n === index ? "true" : null;
      // One stop for the Tab key. The arrow keys move from there.
      li.firstChild.tabIndex = n === Math.max(0, index) ? 0 : -1;
      li.dataset.when = n > index ? "to come" : known !== null && events[n].position > known ? "unknown" : "past";
    });
  }

  function follow() {
    if (index === player.index || !events.length) return;
    index = player.index;
    const nearEdge = (first > 0 && index < first + 20) || (last < events.length && index > last - 20);
    if (nearEdge || !items.length) lay(Math.max(0, index));
    mark();
    const current = items[Math.max(0, index) - first];
    element.scrollTop = current.offsetTop - element.clientHeight / 2;
    if (element.contains(document.activeElement)) current.firstChild.focus({ preventScroll: true });
  }

  function knows(entry) {
    known = entry;
    mark();
  }

  player.watch(follow);
  return { element: events.length ? element : nothing("Nothing is recorded in this period."), knows };
}
