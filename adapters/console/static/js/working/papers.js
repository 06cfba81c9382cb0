// The forms and authorities of the working in hand.

import { rows } from "../api.js";
import { fill, h } from "../dom.js";
import { paper, paperDownload } from "../paper.js";
import { button, dialog, failure, nothing } from "../parts.js";

const MOST = 1000;

async function papersOf({ section, working }) {
  return working ? (await rows("documents", { section, from: working.instituted_at }, MOST)).items : [];
}

/** The document that this act would sign, if there is one. */
export async function paperSignedBy(desk, act) {
  const signs = ({ sign }) => sign && Object.entries(sign).every(([name, value]) => act[name] === value);
  const due = (await papersOf(desk)).filter(signs);
  return due.findLast(({ holder }) => holder === act.by) ?? due.at(-1) ?? null;
}

export async function readPapers(desk) {
  const holder = h("div.stack", { tabindex: -1, autofocus: true });
  const box = dialog(
    "Forms and authorities",
    holder,
    h(
      "div.buttons",
      button("Close", () => box.close()),
    ),
  );
  try {
    const papers = (await papersOf(desk)).toReversed();
    fill(
      holder,
      papers.length
        ? papers.map((each) => [paper(each), h("div.buttons", paperDownload(each))])
        : nothing("None has been issued."),
    );
  } catch (error) {
    fill(holder, failure(error));
  }
}
