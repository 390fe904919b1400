// The few figures that sum an asset up.

import { gauge } from "../../charts/bars.js";
import { h } from "../../core/dom.js";
import { UNKNOWN, day, fixed, fractionAsPercent, money, number, percent } from "../../core/format.js";
import { CRITICALITY, HEALTH, URGENCY_MEANING, label, partName } from "../../core/words.js";
import { URGENCY_SEVERITY, healthSeverity, levelBadge, withSeverity } from "../../parts/marks.js";
import { figure, figures } from "../../parts/panel.js";
import { rangeNote } from "../../studies/uncertainty.js";

const SEE_MISSING = "see what is missing, below";

export function headline(asset, scale) {
  const shown = [
    !asset.retired && urgency(asset),
    "eol" in asset && endOfLife(asset, scale),
    "health_index" in asset && bayIndex(asset),
    asset.availability && availability(asset.availability),
    asset.site_risk ? siteRisk(asset) : "risk" in asset && risk(asset),
  ];
  return shown.some(Boolean) && figures(shown);
}

function urgency({ urgency: level, in_service, next_sample_due: due, as_of }) {
  const meaning = in_service || level === "routine" ? URGENCY_MEANING[level] : "before it returns to service";
  return [
    figure("Urgency", withSeverity(URGENCY_SEVERITY[level], label(level)), meaning),
    due && figure("Next sample due", day(due), due < as_of.slice(0, 10) && "overdue"),
  ];
}

function endOfLife(asset, scale) {
  const { eol, health_category: category, years_to_end_of_life: years, components } = asset;
  const range = rangeNote(asset.eol_range, (end) => fixed(end, 1));
  const severity = healthSeverity(category);
  const worst = Object.entries(components).sort(([, a], [, b]) => b.eol - a.eol)[0];
  const value = [
    withSeverity(severity, fixed(eol, 1)),
    eol !== null && gauge(eol, scale.most, [scale.warning, scale.critical], severity),
  ];
  const part = worst && (worst[1].compartment ? partName(worst[1].compartment) : label(worst[0]));
  const driver = worst?.[1].driver && `${part}, driven by ${worst[1].driver.replaceAll("_", " ")}`;
  return [
    figure("End-of-life score (EoL)", value, eol === null ? SEE_MISSING : [driver, range]),
    figure("Health category", category ? `${category} of 5` : UNKNOWN, HEALTH[category]),
    figure(
      "Years to end of life",
      fixed(years, years < 10 && years > 0 ? 1 : 0),
      years === 0 ? `past EoL ${scale.end_of_life}` : `until EoL ${scale.end_of_life}`,
    ),
  ];
}

function bayIndex({
  health_index: index,
  health_index_is_lower_bound: atLeast,
  condition_code: code,
  confidence,
  risk_level,
}) {
  const value =
    index === null ? UNKNOWN : withSeverity(healthSeverity(index), `${atLeast ? "≥ " : ""}${index} of 5`);
  return [
    figure(
      "Health index",
      value,
      index === null
        ? SEE_MISSING
        : `condition code ${number(code)}${atLeast ? "; some subsystems unmeasured" : ""}`,
    ),
    figure("Confidence", fractionAsPercent(confidence), "of its indicators are measured"),
    figure("Risk level", levelBadge(risk_level), "the worst business value"),
  ];
}

function risk({ pof, risk: cost, risk_range, criticality, currency, high_impact_low_probability: rare }) {
  const range = rangeNote(risk_range, (end) => money(end, currency));
  const criticalityText =
    criticality && `${CRITICALITY[criticality].toLowerCase()} criticality${rare ? ", rare but severe" : ""}`;
  return [
    figure(
      "Failures a year",
      number(pof?.total),
      pof ? pof.major !== undefined && `${number(pof.major, 2)} major` : SEE_MISSING,
    ),
    figure("Risk a year", money(cost?.total, currency), cost ? [criticalityText, range] : SEE_MISSING),
  ];
}

function availability({ target_pct, achieved_pct, outlook }) {
  const short = outlook && outlook.projected_pct < target_pct;
  const allowanceSpent = outlook && outlook.remaining_hours < 0;
  return [
    figure("Achieved this year", percent(achieved_pct, 2), achieved_pct === null ? SEE_MISSING : "so far"),
    figure("Target", percent(target_pct, 2), target_pct === null ? SEE_MISSING : "from the link's design"),
    outlook &&
      figure(
        "Heading for",
        withSeverity(allowanceSpent ? "critical" : short && "warning", percent(outlook.projected_pct, 2)),
        short ? "below the target" : "meets the target",
      ),
    outlook &&
      figure(
        "Allowance left",
        `${fixed(outlook.remaining_hours)} h`,
        `of ${fixed(outlook.allowance_hours)} h of outage a year`,
      ),
  ];
}

function siteRisk({ site_risk: { costs, normal_total, expected_unserved_mwh: unserved, load }, currency }) {
  return [
    figure(
      "Site risk a year",
      money(costs?.total, currency),
      costs ? `${money(normal_total, currency)} with its units in normal condition` : SEE_MISSING,
    ),
    figure("Expected unserved energy", [number(unserved), unserved !== null && h("small", "MWh")], "a year"),
    load && figure("Peak demand", [number(load.peak_mw), h("small", "MW")], "in the load on record"),
  ];
}
