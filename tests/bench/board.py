"""How the console's board keeps up in Chromium, with every section busy."""

import argparse
import os
import statistics
import tempfile
import time
from bisect import bisect_left
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from pathlib import Path

from adapters.evidence.keys import create_ledger
from adapters.simulation.network import generated
from tests.bench.live_load import outgoing, stamped
from tests.bench.running import Stores, say
from tests.support.browser import MISSING, chromium, find_chromium
from tests.support.server import Server, add_token

WALL = {"width": 3840, "height": 2160}
WARM_UP = 3000
KEY_EVERY_S = 0.5

# Times are the wall clock's, which the sender shares. A change counts as shown after the next frame is painted.
WATCHING = """() => {
  const seen = (window.seen = { drawn: [], keys: [], frames: [], stale: 0 });
  const painted = (then) => requestAnimationFrame(() => setTimeout(then));
  const tiles = document.querySelector(".tiles");
  new MutationObserver(() => {
    const position = Number(tiles.dataset.position);
    painted(() => seen.drawn.push([position, Date.now() / 1000]));
  }).observe(tiles, { attributeFilter: ["data-position"] });
  addEventListener("keydown", ({ timeStamp }) => painted(() => seen.keys.push(performance.now() - timeStamp)));
  const frame = (time) => {
    seen.frames.push(time);
    seen.stale += document.body.dataset.feed !== "live";
    requestAnimationFrame(frame);
  };
  requestAnimationFrame(frame);
}"""
ON_SCREEN = """() => {
  const tiles = [...document.querySelectorAll(".tile")];
  return tiles.filter((tile) => tile.getBoundingClientRect().top < innerHeight).length;
}"""


def _post(client, lot):
    return client.post("/v1/messages", content=b"[%b]" % b",".join(stamped(lot))).raise_for_status().json()


def _send(client, coming, rate, seconds):
    """Each message's position, and when it was due. Any that fall due while one is on its way go together."""
    start, sent = time.time(), []
    while len(sent) < rate * seconds:
        time.sleep(max(0, start + len(sent) / rate - time.time()))
        due = min(rate * seconds, int((time.time() - start) * rate) + 1)
        for answer in _post(client, list(islice(coming, max(1, due - len(sent))))):
            sent.append((answer["position"], start + len(sent) / rate))
    return sent


def _spread(values):
    cuts = statistics.quantiles(values, n=100, method="inclusive")
    return f"median {cuts[49]:.0f} ms, p99 {cuts[98]:.0f} ms"


def measure(stores, sections=50, rate=100, seconds=30):
    work = f"Board of {sections} sections at {rate} messages a second"
    if not find_chromium():
        return say(stores.name, work, "not measured", MISSING)
    layout, db = generated(sections, 1), stores.new()
    create_ledger(db, layout).close()
    coming, token = outgoing(layout), add_token(db)
    with Server(db) as server, server.client(token) as client, chromium() as browser, ThreadPoolExecutor(1) as sender:
        _post(client, list(islice(coming, WARM_UP)))
        page = browser.new_page(viewport=WALL)
        page.goto(f"{server.url}/console/#token={token}")
        page.get_by_label("Size").select_option("small")
        page.locator("body[data-feed=live] .tile svg").nth(sections - 1).wait_for(state="attached")
        page.get_by_role("searchbox").focus()
        page.evaluate(WATCHING)
        sending = sender.submit(_send, client, coming, rate, seconds)
        while not sending.done():
            page.keyboard.press("Space")
            time.sleep(KEY_EVERY_S)
        sent = sending.result()
        while (seen := page.evaluate("window.seen"))["drawn"][-1][0] < sent[-1][0]:
            if time.time() > sent[-1][1] + 60:
                raise SystemExit("the board never showed the last message")
            time.sleep(0.1)
        on_screen = page.evaluate(ON_SCREEN)
    stores.drop(db)
    positions, frames = [position for position, _ in seen["drawn"]], seen["frames"]
    lags = [1000 * (seen["drawn"][bisect_left(positions, position)][1] - due) for position, due in sent]
    pace = f"{1000 * len(frames) / (frames[-1] - frames[0]):.0f} frames a second, {seen['stale']} of them stale"
    say(stores.name, f"{work}: from sending to the screen", _spread(lags), f"{on_screen} on a 4K screen; {pace}")
    return say(
        stores.name, f"{work}: from a key to the screen", _spread(seen["keys"]), f"load {os.getloadavg()[0]:.1f}"
    )


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.bench.board", description=__doc__)
    for name, default in (("sections", 50), ("rate", 100), ("seconds", 30)):
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="safeworking-bench-") as folder:
        measure(Stores(Path(folder)), **vars(options))


if __name__ == "__main__":
    main()
