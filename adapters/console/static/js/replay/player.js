// The replay's clock: a moment in a period, and the last event that has happened by it.

const TICK_MS = 50;

export class Player {
  #watchers = [];
  #timer = null;
  speed = 10;
  /** Whether to show only what was known at the moment. */
  then = false;
  /** The last event that has happened, or -1. */
  index = -1;

  constructor(events, { from, to }, signal) {
    Object.assign(this, { events, from, to, at: from });
    signal.addEventListener("abort", () => clearInterval(this.#timer));
  }

  get playing() {
    return this.#timer !== null;
  }

  /** Between events that tie in time, the position of the last that is taken. Otherwise null. */
  get upto() {
    return this.events[this.index + 1]?.at === this.at ? this.events[this.index].position : null;
  }

  watch(watcher) {
    this.#watchers.push(watcher);
  }

  changed() {
    for (const watcher of this.#watchers) watcher();
  }

  seek(at) {
    this.at = Math.max(this.from, Math.min(this.to, Math.round(at)));
    let [low, high] = [0, this.events.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.events[middle].at <= this.at) low = middle + 1;
      else high = middle;
    }
    this.index = low - 1;
    this.changed();
  }

  /** Stops just after one event. */
  show(index) {
    this.#stop();
    if (index < 0) return this.seek(this.from);
    [this.index, this.at] = [index, this.events[index].at];
    return this.changed();
  }

  /** The next event that passes `test`, going by `way`, which is 1 or -1. Otherwise -1. */
  find(way, test = () => true) {
    const past = this.index >= 0 && this.events[this.index].at < this.at;
    let index = way < 0 && past ? this.index : this.index + way;
    while (this.events[index] && !test(this.events[index])) index += way;
    return this.events[index] ? index : -1;
  }

  step(way, test) {
    const index = this.find(way, test);
    if (index >= 0) this.show(index);
  }

  toggle() {
    if (this.playing) {
      this.#stop();
      return this.changed();
    }
    let last = performance.now();
    this.#timer = setInterval(() => {
      const elapsedMs = -last + (last = performance.now());
      const at = this.at + elapsedMs * 1000 * this.speed;
      if (at >= this.to) this.#stop();
      this.seek(at);
    }, TICK_MS);
    return this.seek(this.at < this.to ? this.at : this.from);
  }

  #stop() {
    clearInterval(this.#timer);
    this.#timer = null;
  }
}
