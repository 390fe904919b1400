// Turns the API's field names and values into the words that engineers use.

import { UNKNOWN, dateTime, number } from "./format.js";

const NAMES = new Map(
  Object.entries({
    h2: "Hydrogen H₂",
    ch4: "Methane CH₄",
    c2h2: "Acetylene C₂H₂",
    c2h4: "Ethylene C₂H₄",
    c2h6: "Ethane C₂H₆",
    co: "Carbon monoxide CO",
    co2: "Carbon dioxide CO₂",
    o2: "Oxygen O₂",
    n2: "Nitrogen N₂",
    tdcg: "Total combustible gas",
    composite_gas: "Composite gas reading",
    fsi: "Susceptibility",
    feed_silent: "Feed down",
    feed_clock: "Clock ahead",
    gis_health: "GIS health",
    gas_temp: "Gas temperature",
    oil_temp: "Oil temperature",
    ambient_temp: "Ambient temperature",
    pressure_20c: "Pressure at 20 °C",
    by_products: "By-products",
    top_oil: "Top oil temperature",
    tan_delta: "Tan δ",
    c2_tan_delta: "C2 tan δ",
    ift: "Interfacial tension",
    serial: "Serial number",
    aliases: "Also known as",
    driving: "Driving mechanism",
    breakdown: "Breakdown voltage",
    magnitude: "Discharge magnitude",
    triangle_1: "Duval triangle 1",
    triangle_2: "Duval triangle 2",
    triangle_3: "Duval triangle 3",
    triangle_1_without_acetylene: "Duval triangle 1, without the trace of acetylene",
    triangle_3_without_acetylene: "Duval triangle 3, without the trace of acetylene",
    triangle_4: "Duval triangle 4",
    triangle_5: "Duval triangle 5",
    pentagon_1: "Duval pentagon 1",
    rogers: "Rogers ratios",
    n_rating: "Rating, all units in",
    n_1_rating: "N-1 rating",
    n_2_rating: "N-2 rating",
    n_3_rating: "N-3 rating",
    peak_demand_poe10: "Peak demand, 1 year in 10",
    boundary_n1_cost: "Boundary N-1 cost",
    boundary_n2_cost: "Boundary N-2 cost",
    boundary_n3_cost: "Boundary N-3 cost",
    c2_capacitance: "C2 capacitance",
    max_temp: "Highest temperature",
    max_demand_ratio: "Highest demand, over rating",
    average_demand_ratio: "Average demand, over rating",
    coast: "Distance to the coast",
    water_course: "Distance to a watercourse",
    lightning_per_km2_year: "Lightning strokes per km² a year",
    vcr: "Value of reliability",
    vcr_reference: "Value of reliability, as for",
    cbd: "Central business district",
    capex: "Capital cost",
    opex_per_year: "Running cost a year",
    soil_ph: "Soil pH",
    ended_feeds: "Feeds ended",
  }),
);
const SPELLINGS = new Map(
  "EoL PoF GIS HVDC DGA PD IEC HV LV IR VSC LCC XLPE MI DC AC COMAH PCB ACSR AAAC PVC SF₆ SO₂ CF₄"
    .split(" ")
    .map((word) => [word.normalize("NFKD").toLowerCase(), word]),
);
const UNITS = Object.entries({
  _pct_per_year: "% a year",
  _per_mwh: "per MWh",
  _ohm_m: "Ω m",
  _years: "years",
  _litres: "litres",
  _tonnes: "tonnes",
  _mvar: "Mvar",
  _mv: "mV",
  _db: "dB",
  _k: "K",
  _mg_koh_g: "mg KOH/g",
  _mn_m: "mN/m",
  _kg_m3: "kg/m³",
  _ppmv: "ppmV",
  _ppm: "ppm",
  _ppb: "ppb",
  _pct: "%",
  _bar: "bar",
  _mva: "MVA",
  _mwh: "MWh",
  _mw: "MW",
  _kv: "kV",
  _ka: "kA",
  _kg: "kg",
  _km: "km",
  _pc: "pC",
  _pf: "pF",
  _c: "°C",
  _m: "m",
});

// Keyed by field and choice. Any other text came from a user, and is shown unchanged.
const CHOICES = new Map(
  Object.entries({
    "breakdown_method iec60156": "IEC 60156",
    "breakdown_method d877": "ASTM D877",
    "breakdown_method d1816_1mm": "ASTM D1816, 1 mm",
    "breakdown_method d1816_2mm": "ASTM D1816, 2 mm",
    "fluid mineral": "mineral oil",
    "fluid natural_ester": "natural ester",
    "fluid synthetic_ester": "synthetic ester",
  }),
);
// Fields that hold a user's own text, and those whose keys are names that a user chose.
const USERS_TEXT = new Set(
  "name site circuit serial manufacturer aliases breakers parallel_units replace restores ended_feeds by reason component description text cause reference mends files".split(
    " ",
  ),
);
const BY_USERS_NAME = ["bushings", "enclosures", "treatments"];
export const OUTCOMES = new Map([
  ["confirmed", "Yes, the fault was there"],
  ["no_fault", "No, nothing was wrong"],
  ["bad_data", "No, the reading was wrong"],
  ["inconclusive", "It is not known"],
]);
export const outcomeName = (outcome) => (outcome === "no_fault" ? "No fault found" : label(outcome));
const CAUSES = new Map([
  ["first", "First score"],
  ["readings", "Monitor"],
  ["event", "Other event"],
  ["site", "Substation"],
  ["profile", "New profile"],
]);
const PART = /^(main_tank|tap_changer)(_diverter|_selector)?(?:\b|(_))/;

// These subjects stand for the whole asset, so they add nothing to a rule's name.
const WHOLE_ASSET = ["", "bay", "condition", "samples"];

export const HEALTH = ["", "as new", "good", "ageing", "poor", "very poor"];
export const URGENCY_MEANING = {
  now: "act today",
  soon: "act within a month",
  watch: "sample more often, or plan work",
  routine: "nothing to do",
};
export const CRITICALITY = ["", "Low", "Medium", "High", "Very high"];

const unitEntry = (field) => UNITS.find(([suffix]) => field.endsWith(suffix)) ?? ["", ""];
export const unitOf = (field) => unitEntry(field)[1];
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const sentence = (text) => capitalised(text).replace(/\.?$/, ".");

/** `c2h2_ppm` is "Acetylene C₂H₂", and `gis_bay` is "GIS bay". Not for names that users gave. */
export function label(name) {
  const stem = name.slice(0, name.length - unitEntry(name)[0].length);
  const words = stem.split(/[_ ]/).map((word) => SPELLINGS.get(word) ?? word);
  return NAMES.get(stem) ?? capitalised(words.join(" "));
}

/** Puts a standard part's name into words. A name that a user chose is left unchanged. */
export const partName = (name) =>
  name.replace(PART, (_, part, kind = "", rest) => label(part + kind) + (rest ? " " : ""));

/** An alert's rule, and the part that it is about. */
export function ruleName(alert) {
  const subject = alert.rule === "fsi" ? label(alert.subject) : partName(alert.subject);
  return label(alert.rule) + (WHOLE_ASSET.includes(alert.subject) ? "" : ` · ${subject}`);
}

/** Why a score changed. */
export const causeName = (cause) => CAUSES.get(cause) ?? label(cause);

export const changeName = ({ change, severity }) =>
  change === "lowered" ? `Lowered to ${severity}` : label(change);

export function formatValue(value, field = "") {
  if (value === null || value === undefined) return UNKNOWN;
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value === "number") return `${number(value, 4)} ${unitOf(field)}`.trim();
  if (Array.isArray(value)) return value.map((each) => formatValue(each, field)).join("; ") || "none";
  if (typeof value === "object") return formatGroup(value, field);
  if (CHOICES.has(`${field} ${value}`)) return CHOICES.get(`${field} ${value}`);
  if (field && !USERS_TEXT.has(field) && /^[a-z][a-z0-9_]*$/.test(value)) return inSentence(label(value));
  return /^\d{4}-\d\d-\d\dT[\d:.]+Z$/.test(value) && Date.parse(value) ? dateTime(value) : value;
}

export const choiceName = (choice, field) => capitalised(formatValue(choice, field));

/** Without its opening capital, unless that belongs to an abbreviation. */
const inSentence = (words) => words.replace(/^[A-Z](?=[a-z ])(?!oF|oL)/, (letter) => letter.toLowerCase());

function formatGroup(group, field) {
  const stated = Object.entries(group).filter(([, each]) => each !== null);
  if (BY_USERS_NAME.includes(field))
    return stated.map(([name, each]) => `${name}: ${formatValue(each, "role")}`).join("; ");
  const pair = ([key, each]) =>
    [key !== "type" && inSentence(label(key)), formatValue(each, key)].filter(Boolean).join(" ");
  return [
    group.name,
    stated
      .filter(([key]) => key !== "name")
      .map(pair)
      .join(", "),
  ]
    .filter(Boolean)
    .join(": ");
}
