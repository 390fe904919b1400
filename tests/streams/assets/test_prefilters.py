"""A prefilter may only save work: with it or without it, the figures, findings and alerts are the same."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from gridvigil.calibration.loader import profile_with
from gridvigil.models.ages import DAY_S, HOUR_S, day_start_s
from gridvigil.streams.assets import registry
from gridvigil.streams.assets.gas.prefilter import DgaPrefilter
from gridvigil.streams.events.kinds import SERIES_KINDS
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.passing_time import PassingTime
from tests.support import gas, gis, substations
from tests.support.cause_table import DIVERTER, WARM, gas_monitor, on, readings
from tests.support.live_assets import parsed
from tests.support.monitors import monitored_events

# With so low a threshold the `eol` rule is always tripped, so its causes are always compared too.
PROFILE = profile_with({"nara": {"alerts": {"eol": {"warning": 0.6}}}})
CLASSES = {
    type(each)
    for each in (
        *(each.asset_class for each in registry.DESCRIPTORS.values()),
        *registry.CLASSES_BY_KIND.values(),
    )
}
REGISTERED = {
    "site": "S",
    "installed": "1990-01-01",
    "rating_mva": 100,
    "length_km": 1,
    "enclosures": {"G0": "breaker", "G1": "switch"},
    "consequences": {"safety": "severe"},
    "transformer_count": 2,
    "n_1_rating_mw": 60,
}
OIL_COMPARTMENTS = ["", "tap_changer_diverter", "tap_changer_selector"]
# The feeds that move a type's figures, and how many examples each is worth. Any other feed gets one.
EXAMPLES = {
    ("reactor", "dga"): 25,
    ("reactor", "oil"): 10,
    ("reactor", "pd"): 8,
    ("reactor", "bushing"): 6,
    ("transformer", "dga"): 4,
    ("transformer", "load"): 4,
    ("circuit_breaker", "oil"): 4,
    ("circuit_breaker", "sf6"): 8,
    ("circuit_breaker", "pd"): 6,
    ("cable", "pd"): 4,
    ("gis_bay", "sf6"): 12,
    ("gis_bay", "pd"): 8,
    ("substation", "load"): 6,
}


def record_evaluations(patch):
    """Returns a list to which every evaluation of any class is added."""
    evaluations = []
    for asset_class in CLASSES:

        def recording(*arguments, evaluate=asset_class.evaluate):
            found = evaluate(*arguments)
            evaluations.append(replace(found, figures=found.all_figures()) if found.all_figures else found)
            return found

        patch.setattr(asset_class, "evaluate", recording)
    return evaluations


def trace(events, live, prefiltered):
    """The figures and findings after each event, and then the alerts. If not `live`, it is a backfill."""
    asset, steps, end_s = Asset.new("A", PROFILE), [], max(event.time_s for event in events) + 2 * DAY_S
    with pytest.MonkeyPatch.context() as patch:
        evaluations = record_evaluations(patch)
        # Its evaluations are of a later day, and would be taken for the newest.
        patch.setattr(PassingTime, "look_ahead", lambda _: None)
        if not prefiltered:
            patch.setattr("gridvigil.streams.processing.prefilter.class_of", lambda _: None)
        if not live:
            # No tick runs in the past, so an asset ages there only when a reading has it evaluated.
            for module in ("nara.inputs", "site.inputs"):
                patch.setattr(f"gridvigil.streams.assets.{module}.age_years", lambda *_: 34.0)
        today_s = day_start_s(events[0].time_s)
        for event in events:
            if live and day_start_s(event.time_s) > today_s:
                asset.tick(today_s := day_start_s(event.time_s))
            asset.take(event, event.time_s if live else end_s)
            if live:
                asset.settle(event.time_s)
            steps.append(
                [(last.figures, [each.alert_inputs() for each in last.findings]) for last in evaluations[-1:]]
            )
        asset.tick(end_s + HOUR_S)
    return steps, asset.state.alert_history()


def assert_same_without_prefilters(asset_type, sent, live):
    registration = on(-1, "asset", **REGISTERED, **({"type": asset_type} if asset_type else {}))
    events = [parsed(each) for each in (registration, *sent)]
    (steps, alerts), (all_steps, all_alerts) = (trace(events, live, each) for each in (True, False))
    for event, step, expected in zip(events, steps, all_steps, strict=True):
        assert step == expected, event
    assert alerts == all_alerts


@pytest.mark.parametrize("kind", sorted(SERIES_KINDS))
@pytest.mark.parametrize("asset_type", [*registry.DESCRIPTORS, None])
def test_prefilters_change_no_figure_finding_or_alert(asset_type, kind):
    components = {"sf6": ["G0", "G1"], "pd": ["G0", ""], "dga": OIL_COMPARTMENTS, "oil": OIL_COMPARTMENTS}
    components["bushing"] = ["H1", "H2", "H3"]

    @settings(max_examples=EXAMPLES.get((asset_type, kind), 1))
    @given(
        monitored_events(kind, components.get(kind, [""])), st.sampled_from(["live", "past", "labs first"])
    )
    def check(sent, arrival):
        if arrival == "labs first":
            sent = sorted(sent, key=lambda event: "source" in event or event["kind"] != kind)
        assert_same_without_prefilters(asset_type, sent, live=arrival == "live")

    check()


def hourly(kind, name, values, first_hour=0, **others):
    return [
        on(hour / 24, kind, source="online", **others | {name: value})
        for hour, value in enumerate(values, first_hour)
    ]


def climbing(kind, name, first, **others):
    """It grows fivefold in a day, so that a cause's size moves while its band does not."""
    return hourly(kind, name, [first * 5 ** (hour / 24) for hour in range(30)], **others)


PEAK = gas_monitor([*range(6), *(88 + n / 8 for n in range(40))])
QUIET_DAYS = readings([n / 3 for n in range(36)], "pd", magnitude_pc=20.0, pattern=True)
# Sequences that Hypothesis is unlikely to draw in so few examples.
RISING = [{name: ppm * times for name, ppm in gas.HEALTHY.items()} for times in (1, 1.3, 1.6, 1.9, 1.9)]
RARE = {
    "readings older than a lab sample come after it, and then a newer one": (
        "reactor",
        [
            on(0.169, "dga", **RISING[-1]),
            *(on(hour / 24, "dga", source="online", **ppm) for hour, ppm in enumerate(RISING, 1)),
        ],
    ),
    "a total's first reading after a replacement shows a tap changer": (
        "reactor",
        [
            *hourly("dga", "tdcg_ppm", [200.0, 210.0], component="tap_changer"),
            on(0.06, "intervention", action="replacement"),
            *hourly("dga", "tdcg_ppm", [220.0, 230.0], first_hour=2, component="tap_changer"),
        ],
    ),
    "a dead monitor's first reading after a replacement shows a tap changer": (
        "reactor",
        [
            *hourly("dga", "n2_ppm", [50_000.0, 51_000.0], component="tap_changer"),
            on(0.06, "intervention", action="replacement"),
            *hourly("dga", "n2_ppm", [0.0, 0.0], first_hour=2, component="tap_changer"),
        ],
    ),
    "thinning takes away the few readings from before a degassing": (
        "reactor",
        [
            *(
                on(hour / 24, "dga", source="online", **gas.HEALTHY | {"c2h4_ppm": 52 + hour})
                for hour in range(5)
            ),
            on(0.2, "intervention", action="oil_treatment"),
            *(
                on(day / 2, "dga", source="online", **gas.HEALTHY | {"h2_ppm": 9 + day % 3})
                for day in range(1, 24)
            ),
        ],
    ),
    "a gas peak leaves the 90 days at midday": (
        "transformer",
        [*PEAK[:4], on(3.4, "dga", **gas.GASSY), *PEAK[4:]],
    ),
    "one gas jumps and falls back": (
        "reactor",
        hourly("dga", "h2_ppm", [12, 13] * 6 + [900, 12, 13, 12], **gas.HEALTHY),
    ),
    "ethane climbs": ("reactor", climbing("dga", "c2h6_ppm", 60, **gas.HEALTHY)),
    "a diverter heats": ("transformer", climbing("dga", "ch4_ppm", 200, **WARM, **DIVERTER)),
    "moisture in ppm climbs": ("transformer", climbing("oil", "moisture_ppm", 30, oil_temp_c=20)),
    "acidity climbs": ("reactor", climbing("oil", "acidity_mg_koh_g", 0.3)),
    "water reaches saturation": ("transformer", climbing("oil", "moisture_pct", 40)),
    "oil cools until its water is free": (
        "reactor",
        hourly("oil", "oil_temp_c", [40 - 1.5 * n for n in range(22)], moisture_ppm=45),
    ),
    "a tap changer gets wet after a poor D1816 test": (
        "transformer",
        [
            on(-0.5, "oil", breakdown_kv=25, breakdown_method="d1816_2mm", **DIVERTER),
            *hourly("oil", "moisture_pct", range(55, 100, 2), **DIVERTER),
        ],
    ),
    "breakdown collapses": (
        "circuit_breaker",
        hourly("oil", "breakdown_kv", range(45, 2, -2), breakdown_method="d1816_2mm"),
    ),
    "interfacial tension falls": ("reactor", hourly("oil", "ift_mn_m", range(35, 15, -1))),
    "only the conditions of the tests change": (
        "reactor",
        [
            on(n / 24, "oil", source="online", breakdown_kv=35 + n / 100, tan_delta=0.03)
            | {"breakdown_method": ("iec60156", "d877")[n // 5 % 2], "tan_delta_temp_c": (90, 25)[n // 8 % 2]}
            for n in range(20)
        ],
    ),
    "discharge climbs in a tank": ("reactor", climbing("pd", "magnitude_pc", 2000)),
    "discharge climbs in a cable": ("cable", climbing("pd", "magnitude_pc", 2000)),
    "discharge surges in a bay": (
        "gis_bay",
        QUIET_DAYS + hourly("pd", "magnitude_pc", [21 * 1.07**n for n in range(23)], 288, pattern=True),
    ),
    "a bay's monitors go on, soon and long after its replacement": (
        "gis_bay",
        [
            on(-0.5, "sf6", component="G0", so2_ppmv=20, pressure_20c_bar=7),
            *hourly("sf6", "so2_ppmv", [20, 20.1, 20.2, 20], component="G0", pressure_20c_bar=7),
            on(3.5 / 24, "intervention", action="replacement"),
            *hourly("sf6", "so2_ppmv", [20, 0.1, 0.2, 0.1, 0.2], 4, component="G0", pressure_20c_bar=6),
            *hourly("sf6", "pressure_20c_bar", [6, 6.01] * 20 + [5, 5.01] * 3, 24 * 91, component="G0"),
        ],
    ),
    "a repair leaves too few readings to confirm": (
        "circuit_breaker",
        [
            *hourly("sf6", "so2_ppmv", [20, 20.1, 20.2, 20]),
            on(3.5 / 24, "intervention", action="replacement"),
            *hourly("sf6", "so2_ppmv", [20, 20.1, 20, 20.1], 4),
        ],
    ),
}


@pytest.mark.parametrize("name", RARE)
def test_prefilters_change_nothing_in_rare_sequences(name):
    assert_same_without_prefilters(*RARE[name], live=False)


@pytest.mark.parametrize("fluid", ["mineral", "silicone", "natural_ester"])
def test_an_oil_prefilter_follows_the_fluid_and_the_assets_own_limit(fluid):
    limits = {"by": "Isla", "reason": "its design", "moisture_ppm": 333}
    water = hourly("oil", "moisture_ppm", [30 * 1.18**n for n in range(23)], oil_temp_c=20)
    sent = [on(-0.5, "asset", fluid=fluid, voltage_kv=132, limits=limits), *water]
    assert_same_without_prefilters("reactor", sent, live=False)


def hourly_load():
    demands_mw = [5 + math.sin(hour) for hour in range(24 * 30)]
    return [substations.substation(), *substations.load(demands_mw, step_min=60, source="online")]


def hourly_water():
    return [gas.REGISTRATION, *gas.monitor(240, {"moisture_pct": 40.0}, per_day=24, kind="oil")]


def hourly_temperatures():
    return [gas.REGISTRATION, *gas.monitor(500, {"top_oil_c": 55.0}, per_day=24, kind="temperature")]


@pytest.mark.parametrize(
    ("events", "most"),
    [
        pytest.param(lambda: [gas.REGISTRATION, *gas.monitor(24 * 40, gas.GASSY, per_day=24)], 15, id="dga"),
        pytest.param(lambda: [gis.bay(), *gis.pressures(10, 0.25)], 40, id="sf6"),
        pytest.param(hourly_water, 30, id="oil"),
        pytest.param(hourly_temperatures, 15, id="temperature"),
        # Every reading of the first week counts, and then one a day.
        pytest.param(hourly_load, 24 * 7 + 30, id="load"),
    ],
)
def test_a_quiet_monitor_is_seldom_evaluated(events, most, monkeypatch):
    evaluations = record_evaluations(monkeypatch)
    gas.run(events())
    assert 0 < len(evaluations) < most


def test_a_gas_monitors_history_is_read_again_once_a_day(monkeypatch):
    calls, rebuild = [], DgaPrefilter._rebuild
    monkeypatch.setattr(DgaPrefilter, "_rebuild", lambda self: calls.append(1) or rebuild(self))
    gas.run([gas.REGISTRATION, *gas.monitor(24 * 40, gas.GASSY, per_day=24)])
    assert 40 <= len(calls) < 50
