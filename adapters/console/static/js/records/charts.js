// Bar charts of the reports that have something to compare. Each series has its own pattern as well as its colour.

import { h } from "../dom.js";
import { sectionName } from "../session.js";
import { span, whole } from "../time.js";

const MOST_BARS = 15;
const VERDICTS = ["breach", "refused", "discrepancy", "unproven"];

const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

/** `bars` are pairs of a name and a number for each of `series`. */
function chart(title, series, bars, inWords = (n) => n.toLocaleString("en-AU")) {
  if (!bars.length) return null;
  const longest = Math.max(...bars.map(([, values]) => sum(values))) || 1;
  const bar = ([name, values]) => {
    const parts = values.map((value, n) => {
      const part = h(`span.part.${series[n]}`, { title: `${series[n]}: ${inWords(value)}` });
      part.style.width = `${(85 * value) / longest}%`;
      return value > 0 && part;
    });
    return h("li", h("span", name), h("span.bar", parts, h("span.amount", inWords(sum(values)))));
  };
  const used = series.filter((_, n) => bars.some(([, values]) => values[n] > 0));
  const legend =
    series.length > 1 &&
    h(
      "p.legend",
      used.map((name) => h("span", h(`span.part.${name}`), name)),
    );
  return h("figure.chart", h("figcaption", title), legend, h("ol", bars.map(bar)));
}

function totals(rows, nameOf, series) {
  const found = new Map();
  for (const row of rows)
    found.set(
      nameOf(row),
      series.map((name, n) => (found.get(nameOf(row))?.[n] ?? 0) + row[name]),
    );
  return [...found];
}

const largest = (bars) =>
  bars
    .filter(([, values]) => sum(values) > 0)
    .sort((a, b) => sum(b[1]) - sum(a[1]))
    .slice(0, MOST_BARS);

function durations(title, rows, name) {
  const bars = rows
    .filter((row) => row[name] !== null)
    .map((row) => [[sectionName(row.section), h("small", whole(row.instituted ?? row.lost))], [row[name]]]);
  return chart(title, ["time"], largest(bars), span);
}

const CHARTS = {
  "by-month": (rows) => [
    chart(
      "By month",
      VERDICTS,
      totals(rows, (row) => row.month, VERDICTS),
    ),
    chart("The rules most often found", VERDICTS, largest(totals(rows, (row) => row.rule, VERDICTS))),
    chart(
      "The sections with most findings",
      VERDICTS,
      largest(totals(rows, (row) => sectionName(row.section), VERDICTS)),
    ),
  ],
  checks(rows) {
    const series = ["failed", "refused", "unknown"];
    return [chart("The rules that most often did not hold", series, largest(totals(rows, (row) => row.rule, series)))];
  },
  workings: (rows) => [
    durations("The longest workings", rows, "length_s"),
    durations("The longest waits from cancellation to the last acknowledgement", rows, "to_acknowledge_s"),
  ],
  gaps: (rows) => [durations("The longest gaps", rows, "length_s")],
};

export const chartOf = (report, rows) => report in CHARTS && h("div.charts", CHARTS[report](rows));
