// The records: a tab for each kind.

import { link } from "../address.js";
import { fill, h } from "../dom.js";
import { evidenceTab } from "./evidence.js";
import { findingTab } from "./finding.js";
import { findingsTab } from "./findings.js";
import { formsTab } from "./forms.js";
import { registersTab } from "./registers.js";
import { reportsTab } from "./reports.js";

const TABS = {
  findings: ["Findings", findingsTab],
  registers: ["Registers", registersTab],
  forms: ["Forms", formsTab],
  reports: ["Reports", reportsTab],
  evidence: ["Evidence", evidenceTab],
};

export function recordsPage(page, params, signal, part = "findings") {
  const name = part === "finding" ? "findings" : part;
  const tabs = Object.entries(TABS).map(([each, [title]]) =>
    h("a", { href: link(`records/${each}`), "aria-current": each === name && "page" }, title),
  );
  const body = h("div.stack");
  page.classList.add("records");
  fill(page, h("div.toolbar", h("h1", "Records"), h("nav.tabs", { "aria-label": "Records" }, tabs)), body);
  if (!Object.hasOwn(TABS, name)) throw new Error("there is no such record. Choose one above.");
  return (part === "finding" ? findingTab : TABS[name][1])(body, params, signal);
}
