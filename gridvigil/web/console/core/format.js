// Numbers and times as people read them. Times are UTC, unless local time is chosen.
// What is unknown is a dash, never a zero.

export const UNKNOWN = "–";
export const DAY_S = 86_400;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const formats = new Map();
const ZONE_KEY = "gridvigil.local_time";
const ZONE_NAMES = new Intl.DateTimeFormat(undefined, { timeZoneName: "short" });
let isLocal = Boolean(localStorage.getItem(ZONE_KEY));

function formatted(value, options) {
  if (!Number.isFinite(value)) return UNKNOWN;
  const key = JSON.stringify(options);
  if (!formats.has(key))
    formats.set(key, new Intl.NumberFormat("en", { signDisplay: "negative", ...options }));
  return formats.get(key).format(value);
}

export const fixed = (value, digits = 0) =>
  formatted(value, { minimumFractionDigits: digits, maximumFractionDigits: digits });

export const compact = (value) => formatted(value, { notation: "compact", maximumSignificantDigits: 3 });

export function number(value, digits = 3) {
  const size = Math.abs(value);
  if (size && (size < 1e-4 || size >= 1e12)) return value.toExponential(digits - 1);
  return size >= 10 ** (digits - 1) ? fixed(value) : formatted(value, { maximumSignificantDigits: digits });
}

export function money(value, currency) {
  if (!Number.isFinite(value)) return UNKNOWN;
  // A profile may name its money anything, but Intl takes only three letters.
  if (!/^[A-Za-z]{3}$/.test(currency)) return `${compact(value)} ${currency}`;
  const digits = Math.abs(value) < 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return formatted(value, { style: "currency", currency, notation: "compact", ...digits }).replace(/K$/, "k");
}

/** An amount as people type it: "2,500,000", "2.5M" or "800k". Anything doubtful, such as "2,5", is NaN. */
export function amountOf(text) {
  const [, digits, scale] = text.trim().match(/^[£$€]?((?:\d+|[1-9]\d{0,2}(?:[, ]\d{3})+)(?:\.\d+)?) ?(k|m|bn?)?$/i) ?? [];
  const exponent = { k: 3, m: 6, b: 9 }[scale?.[0].toLowerCase()] ?? 0;
  return Number(`${digits?.replace(/[, ]/g, "")}e${exponent}`);
}

export const percent = (value, digits = 0) =>
  Number.isFinite(value) ? `${fixed(value, digits)} %` : UNKNOWN;
export const fractionAsPercent = (fraction) => percent(fraction === null ? null : fraction * 100);
export const countOf = (count, noun) => `${fixed(count)} ${noun}${count === 1 ? "" : "s"}`;
export const listOf = (words) => new Intl.ListFormat("en-GB").format(words);
export const seconds = (iso) => Date.parse(iso) / 1000;

export const usesLocalTime = () => isLocal;

export function switchZone() {
  isLocal = !isLocal;
  if (isLocal) localStorage.setItem(ZONE_KEY, "yes");
  else localStorage.removeItem(ZONE_KEY);
}

const instantOf = (time) => new Date(typeof time === "number" ? time * 1000 : time);
// A date with no time of day is stored as midnight UTC. It is the same date in any zone.
export const isDate = (time) => instantOf(time) % (DAY_S * 1000) === 0;
export const zoneOffset_s = (time, local = isLocal) => (local ? -60 * instantOf(time).getTimezoneOffset() : 0);
export const zoneName = (time, local = isLocal) =>
  local ? ZONE_NAMES.formatToParts(instantOf(time)).find(({ type }) => type === "timeZoneName").value : "UTC";

/** Its UTC fields are those of the wall clock. */
const onWall = (time, local = isLocal) => new Date(+instantOf(time) + 1000 * zoneOffset_s(time, local));
const dateOf = (time) => onWall(time, isLocal && !isDate(time));

export const monthName = (time) => MONTHS[dateOf(time).getUTCMonth()];
export const timeOfDay = (time, length = 5, local = isLocal) =>
  onWall(time, local)
    .toISOString()
    .slice(11, 11 + length);
export const clockTime = (time, length = 5, local = isLocal) =>
  `${timeOfDay(time, length, local)} ${zoneName(time, local)}`;
export const day = (time) =>
  `${dateOf(time).getUTCDate()} ${monthName(time)} ${dateOf(time).getUTCFullYear()}`;

/** A local time always names its zone. `zonedTime` names UTC too. */
export const dateTime = (time) =>
  isDate(time) ? day(time) : `${day(time)} ${(isLocal ? clockTime : timeOfDay)(time)}`;
export const zonedTime = (time) => (isLocal ? dateTime(time) : `${dateTime(time)} UTC`);
export const timeHeading = (words) => (isLocal ? words : `${words}, UTC`);

/** To and from the value of a `datetime-local` input, which is in the chosen zone. */
export const asInputTime = (time) => onWall(time).toISOString().slice(0, 16);
export const fromInputTime = (text) => new Date(isLocal ? text : `${text}Z`).toISOString();

export function duration(span_s) {
  if (span_s < 90) return `${Math.max(Math.round(span_s), 0)} s`;
  if (span_s < 5400) return `${Math.round(span_s / 60)} min`;
  if (span_s < 2 * DAY_S) return `${Math.round(span_s / 3600)} h`;
  if (span_s < 730 * DAY_S) return `${Math.round(span_s / DAY_S)} days`;
  return `${Math.round(span_s / DAY_S / 365.25)} years`;
}

export const ago = (time, now) => `${duration(seconds(now) - seconds(time))} ago`;
