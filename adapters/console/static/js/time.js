// Times are the railway's: its zone and the service's clock, whatever this device is set to. Moments are microseconds.

export const SECOND = 1_000_000;
export const MINUTE = 60 * SECOND;

let parts;
let aheadMs = 0;
setZone("UTC");

export function setZone(timeZone) {
  const two = "2-digit";
  const fields = { year: "numeric", month: two, day: two, hour: two, minute: two, second: two };
  parts = new Intl.DateTimeFormat("en-US", { timeZone, hourCycle: "h23", ...fields });
}

export function setClock(time) {
  aheadMs = Date.parse(time) - Date.now();
}

export const now = () => (Date.now() + aheadMs) * 1000;

export function momentOf(time) {
  const fraction = /\.(\d+)/.exec(time)?.[1] ?? "";
  return Date.parse(time.replace(/\.\d+/, "")) * 1000 + Number(fraction.padEnd(6, "0").slice(0, 6));
}

/** As the service writes it, such as 2026-03-02T06:15:20+11:00. */
export function timeOf(at) {
  const ms = Math.floor(at / SECOND) * 1000;
  const part = Object.fromEntries(parts.formatToParts(ms).map(({ type, value }) => [type, value]));
  const local = `${part.year}-${part.month}-${part.day}T${part.hour}:${part.minute}:${part.second}`;
  const fraction = `.${String(at - ms * 1000).padStart(6, "0")}`.replace(/\.?0*$/, "");
  const offsetMs = Date.parse(`${local}Z`) - ms;
  return `${local}${fraction}${offsetMs < 0 ? "-" : "+"}${new Date(Math.abs(offsetMs)).toISOString().slice(11, 16)}`;
}

export const clock = (time) => time.slice(11, 19);

export const whole = (time) => `${time.slice(0, 10)} ${clock(time)}`;

/** With its date, unless that is today. */
export const brief = (time) => (time.startsWith(timeOf(now()).slice(0, 10)) ? clock(time) : whole(time));

export function span(seconds) {
  if (seconds < 120) return `${Math.floor(seconds)} s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 120 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
