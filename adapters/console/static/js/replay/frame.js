// The diagram at the replay's moment, and how the two accounts of that moment differ.

import { get } from "../api.js";
import { fill, h } from "../dom.js";
import { draw, roomyWidthFor } from "../drawing.js";
import { failure, sentence } from "../parts.js";
import { SECOND } from "../time.js";

const BASES = {
  clock: (entry) => `As the record stood at this moment, up to entry ${entry}.`,
  order: (entry) =>
    `This period was recorded afterwards. This is the record as it stood on first reaching this moment, at entry ${entry}.`,
};

/** `onKnown` is given the last entry that the drawing knows of, or null when it knows them all. */
export function frameView(player, signal, onKnown) {
  const [picture, note] = [h("div.picture"), h("div.account")];
  const element = h("div.tile.frame", picture, note);
  let drawn = null;
  let running = false;

  // What is known can change between two events, but the railway cannot.
  const wanted = () => [player.index, player.then && Math.floor(player.at / SECOND), roomyWidthFor(element)].join();

  async function redraw() {
    if (running) return;
    running = true;
    while (drawn !== wanted() && !signal.aborted) {
      const { section, at, upto, then, known } = player;
      const asked = wanted();
      element.ariaBusy = "true";
      try {
        const frame = await get(
          "console/frame",
          { section, at, upto, then, known_entry: known, width: roomyWidthFor(element) },
          signal,
        );
        draw(picture, frame.svg);
        picture.hidden = false;
        fill(note, then && account(frame));
        onKnown(then ? frame.known : null);
        drawn = asked;
      } catch (error) {
        // Left up, the last drawing would pass for this moment's.
        picture.hidden = true;
        fill(note, failure(error));
        drawn = null;
        break;
      }
    }
    element.ariaBusy = null;
    running = false;
  }

  player.watch(redraw);
  return { element, redraw };
}

function account({ basis, known, differences }) {
  const differs = ({ kind, name, then, now }) =>
    h(
      "li",
      h("strong", sentence(`${kind} ${name}`)),
      `: known then as ${then ?? "not there"}; in fact ${now ?? "not there"}.`,
    );
  return [
    h("p.soft", BASES[basis](known), !differences.length && " Nothing entered since has changed the picture."),
    differences.length > 0 && h("ul", differences.map(differs)),
  ];
}
