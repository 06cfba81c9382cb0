// Signs in, and opens the page that the address names.

import { address } from "./address.js";
import { boardPage } from "./board.js";
import { fill, h } from "./dom.js";
import { applyTheme, header, markPage } from "./header.js";
import { follow, listen } from "./live.js";
import { failure } from "./parts.js";
import { recordsPage } from "./records/page.js";
import { replayPage } from "./replay/page.js";
import { loadLayout, loadSession, may, session, signIn } from "./session.js";
import { signInPage } from "./signin.js";
import { workingPage } from "./working/page.js";

const PAGES = { board: boardPage, working: workingPage, replay: replayPage, records: recordsPage };
const RETRY_MS = 2000;

const main = document.getElementById("page");
let leaving = null;

async function open() {
  const first = !leaving;
  leaving?.abort();
  const { signal } = (leaving = new AbortController());
  const { path, params } = address();
  const [name, part] = path.split("/");
  // Each visit has its own element, so a slow answer for a page that was left cannot land on this one.
  const page = h("div.page");
  fill(main, page);
  markPage(name);
  if (!first) main.focus({ preventScroll: true });
  scrollTo(0, 0);
  try {
    if (!Object.hasOwn(PAGES, name)) throw new Error("the console has no such page. Choose one above.");
    await PAGES[name](page, params, signal, part);
  } catch (error) {
    page.append(failure(error));
    if (error.uncertain) listen((event) => event === "resumed" && open(), signal);
  }
}

/** A link may carry a token in its fragment, which is never sent. It is taken out of the history at once. */
function tokenInAddress() {
  const token = /^#token=([\w-]+)$/.exec(location.hash)?.[1];
  if (token) history.replaceState(null, "", "#/board");
  return token;
}

async function start(token) {
  try {
    if (token) await signIn(token);
    await loadSession();
  } catch (error) {
    if (!error.uncertain) return signInPage(main, token && error);
    fill(main, h("div.page", failure(new Error("The service cannot be reached. Trying again…"))));
    return setTimeout(start, RETRY_MS, token);
  }
  if (!may("read")) return signInPage(main, new Error(`the role ${session.role} may not read the record.`));
  addEventListener("signedout", () => location.reload(), { once: true });
  addEventListener("hashchange", open);
  fill(document.getElementById("top"), header());
  listen((event) => (event === "layout" || event === "resumed") && loadLayout().catch(() => {}));
  follow(session.position);
  return open();
}

applyTheme();
addEventListener("hashchange", (event) => {
  if (!location.hash.startsWith("#token=")) return;
  event.stopImmediatePropagation();
  location.reload();
});
start(tokenInAddress());
