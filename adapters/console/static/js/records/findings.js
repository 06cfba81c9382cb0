import { findingLink } from "../address.js";
import { fill, h } from "../dom.js";
import { table, tag } from "../parts.js";
import { sectionName } from "../session.js";
import { whole } from "../time.js";
import { among, downloads, filter, filters, paged } from "./lists.js";

const FIRST = ["section", "from", "to", "verdict", "status"];
const RARER = ["rule", "train", "person", "location", "equipment", "type"];

export const reviewTag = ({ review, overdue }) =>
  overdue
    ? tag("breach", "overdue")
    : tag({ new: "waiting", notifiable: "discrepancy", closed: "good" }[review] ?? "plain", review);

const COLUMNS = [
  ["Time", (row) => h("time", whole(row.time))],
  ["Verdict", (row) => tag(row.verdict)],
  ["Rule", (row) => h("a.rule", { href: findingLink(row) }, row.rule)],
  ["Section", (row) => sectionName(row.section)],
  ["Finding", (row) => row.explanation],
  ["Review", reviewTag],
];

export async function findingsTab(body, params, signal) {
  const asked = among(params, [...FIRST, ...RARER]);
  fill(
    body,
    filters(
      "findings",
      params,
      FIRST.map((name) => filter(name, params)),
      RARER,
    ),
  );
  const show = (rows) => table("Findings", COLUMNS, rows);
  body.append(
    await paged("reviews", asked, signal, { noun: ["finding"], show, tools: downloads("exports/reviews", asked) }),
  );
}
