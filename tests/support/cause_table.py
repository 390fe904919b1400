"""For each class and rule: what raises the alert, a new cause, a marked worsening, and what must not notify.

Events carry a `day` in place of a time. The operator acknowledges or shelves the alert on day 40.
"""

from dataclasses import dataclass, field

from tests.support.gas import HEALTHY

NARA_RULES = ("eol", "pof", "risk")


@dataclass(frozen=True)
class Row:
    type: str | None
    rules: tuple[str, ...]
    raising: list
    # Each is (events, words that the message must lead with).
    new: tuple | None
    worse: tuple
    quiet: list
    registered: dict = field(default_factory=dict)
    note: str = ""

    @property
    def name(self):
        return " ".join(filter(None, (self.type or "untyped", "+".join(self.rules), self.note)))


def on(day, kind, **fields):
    return {"day": day, "kind": kind, **fields}


def seen(day, **fields):
    return on(day, "inspection", **fields)


def readings(days, kind, **fields):
    """A monitor whose values move a little, so that it does not look stuck."""
    return [
        on(day, kind, source="online")
        | {
            name: value * (1 + n % 3 / 1000) if type(value) is float else value
            for name, value in fields.items()
        }
        for n, day in enumerate(days)
    ]


def gas(day, **fields):
    return on(day, "dga", **HEALTHY | fields)


def gas_monitor(days, **fields):
    return readings(days, "dga", **HEALTHY | fields)


DEARER = on(45, "asset", replacement_cost=9e6)
LATER = on(340, "service", in_service=True)
OLD = {"installed": "1960-01-01"}
FURAN = [on(39, "oil", furan_ppb=4300)]
WORN = [seen(39, mechanism_wear="substantial")]
BASELINE = gas_monitor(range(24, 40))
DIVERTER = {"component": "tap_changer_diverter"}
SELECTOR = {"component": "tap_changer_selector"}
# In Duval's triangle 2, these are zones T2 and X3.
WARM = {"ch4_ppm": 600, "c2h4_ppm": 350, "c2h2_ppm": 50}
ARCING_TAPS = {"ch4_ppm": 300, "c2h4_ppm": 500, "c2h2_ppm": 400}


def oil_filled(kind):
    figures = NARA_RULES if kind else ("eol", "pof")
    yield Row(
        kind,
        (*figures, "failed_test"),
        [*FURAN, seen(39, ir_result=3), on(39, "pd", magnitude_pc=2000)],
        ([seen(50, ductor_result=3)], "the ductor test failed"),
        ([on(50, "pd", magnitude_pc=30_000)], "partial discharge is 30,000 pC"),
        [
            on(41, "oil", furan_ppb=4300),
            on(42, "oil", furan_ppb=5500),
            on(43, "oil", furan_ppb=900),
            seen(44, ductor_result=1),
            on(44, "pd", magnitude_pc=2500),
            DEARER,
            gas(46),
            LATER,
        ],
        OLD,
    )
    yield Row(
        kind,
        ("gas_level",),
        # A rise is for gas_rate to report. So the news is a gas's first result, and a correction.
        [on(39, "dga", c2h6_ppm=400)],
        ([on(50, "dga", c2h6_ppm=400, h2_ppm=900)], "hydrogen points to partial discharge"),
        ([on(39, "dga", c2h6_ppm=900, revision=1)], "ethane 900 ppm"),
        [gas(50, c2h6_ppm=400), gas(60, c2h6_ppm=300), gas(70, c2h6_ppm=380), LATER],
    )
    yield Row(
        kind,
        ("gas_rate",),
        [gas(0), gas(39, c2h2_ppm=10)],
        ([gas(50, c2h2_ppm=11, c2h4_ppm=90)], "a hot spot"),
        ([gas(50, c2h2_ppm=25)], "acetylene 25 ppm"),
        [gas(50, c2h2_ppm=12), DEARER | {"day": 55}],
    )
    yield Row(
        kind,
        ("gas_jump",),
        BASELINE + gas_monitor([39.9], h2_ppm=200.0),
        (gas_monitor([40.1], c2h4_ppm=300.0), "ethylene is 300 ppm"),
        (gas_monitor([40.1], h2_ppm=900.0), "hydrogen is 900 ppm"),
        gas_monitor([40.1, 40.2]) + gas_monitor([40.3], h2_ppm=210.0),
    )
    yield Row(
        kind,
        ("gas_mismatch",),
        [*BASELINE, gas(39.5, h2_ppm=70)],
        ([gas(40.5, h2_ppm=70, ch4_ppm=48)], "differ by methane 40 ppm"),
        ([gas(40.5, h2_ppm=212)], "differ by hydrogen 200 ppm"),
        [gas(40.5, h2_ppm=75), gas(41, h2_ppm=60)],
    )


def bad_oil(kind):
    def oil(day, kv, pct):
        return on(day, "oil", breakdown_kv=kv, moisture_pct=pct)

    return Row(
        kind,
        ("oil_quality",),
        [oil(39, 25, 70)],
        ([oil(50, 25, 105)], "the oil holds free water"),
        ([oil(50, 5, 70)], "breakdown voltage is 5 kV"),
        [oil(41, 25, 70), oil(42, 20, 85), oil(43, 28, 68), DEARER, LATER],
    )


def stepped_bushing(kind):
    def test(day, pf):
        return on(day, "bushing", component="H1", capacitance_pf=pf)

    return Row(
        kind,
        ("bushing",),
        [test(10, 400), test(39, 414)],
        None,
        ([test(50, 430)], "its capacitance stepped up by 7.5 %"),
        [test(41, 414), test(42, 417), test(43, 413), DEARER, LATER],
    )


def leaking(kind, **place):
    def pressure(day, bar):
        return on(day, "sf6", pressure_20c_bar=bar, **place)

    def top_up(day):
        return on(day, "sf6", topped_up_kg=1, **place)

    yield Row(
        kind,
        ("sf6_leak",),
        [pressure(-300, 6), pressure(39, 5.4)],
        ([top_up(41), top_up(43)], "topped up 2 times"),
        ([pressure(99, 5.1)], "falling by"),
        [pressure(99, 5.3), pressure(160, 5.25)],
    )

    def monitor(days, bar):
        return readings(days, "sf6", pressure_20c_bar=bar, **place)

    yield Row(
        kind,
        ("sf6_leak",),
        monitor(range(33, 39), 6.0) + monitor([39, 39.1], 5.5),
        ([top_up(20), top_up(30)], "topped up 2 times"),
        (monitor([40.1, 40.2], 4.0), "to 4.00 bar"),
        monitor([40.1, 40.2], 5.4) + monitor([40.3, 40.4], 5.55),
        note="after a sudden loss",
    )


def bay(kind):
    def g0(day, kind, **fields):
        return on(day, kind, component="G0", **fields)

    stakes = {"consequences": {"safety": "catastrophic"}}
    yield Row(
        kind,
        ("gis_health", "gis_risk"),
        [g0(39, "sf6", so2_ppmv=20)],
        ([g0(50, "sf6", humidity_ppmv=900)], "humidity 900 ppmV"),
        ([g0(50, "sf6", so2_ppmv=200)], "SO2 200 ppmV"),
        [
            g0(41, "sf6", so2_ppmv=20),
            g0(42, "sf6", so2_ppmv=28),
            g0(43, "sf6", so2_ppmv=12),
            DEARER,
            on(46, "asset", consequences={"safety": "catastrophic", "environment": "serious"}),
            LATER,
        ],
        stakes,
    )
    yield from leaking(kind, component="G0")
    yield Row(
        kind,
        ("fsi",),
        [seen(39, arrester_surges=30), g0(39, "sf6", so2_ppmv=0)],
        # Its only further cause, a hot arrester, escalates it.
        None,
        ([seen(50, arrester_surges=90)], "90 surges"),
        [seen(41, arrester_surges=33, arrester_hot_spot=False), LATER],
        {"overhead_line": True, "lightning_per_km2_year": 70},
    )


def unit(day, name, kind="asset", **fields):
    usual = {"type": "transformer", "site": "S", "rating_mva": 10, "installed": "2000-01-01"}
    return on(day, kind, asset=name, **(usual if kind == "asset" else {}) | fields)


def outage(day, hours, **fields):
    return on(day, "interruption", duration_min=hours * 60, **fields)


STATION = [unit(0, "T1"), unit(0, "T2"), unit(0, "T3"), unit(39, "T1", "oil", furan_ppb=2700)]
OUTAGE = unit(39.5, "T3", "service", in_service=False)

ROWS = [
    stepped_bushing("transformer"),
    Row(
        "transformer",
        ("temperature",),
        [on(39.5, "temperature", hot_spot_c=143)],
        None,
        ([on(41, "temperature", hot_spot_c=170)], "it has reached 170 °C"),
        [on(41, "temperature", hot_spot_c=152), on(42, "temperature", hot_spot_c=125), DEARER],
    ),
    *(row for kind in ("transformer", "reactor", None) for row in oil_filled(kind)),
    *(bad_oil(kind) for kind in ("transformer", "reactor", "circuit_breaker", None)),
    Row(
        "transformer",
        ("gas_level",),
        [on(39, "dga", **WARM, **DIVERTER)],
        ([on(50, "dga", **ARCING_TAPS, **DIVERTER)], "zone X3"),
        ([on(50, "dga", **{name: 3 * ppm for name, ppm in WARM.items()}, **DIVERTER)], "2,850 ppm"),
        [
            on(50, "dga", **(WARM | {"ch4_ppm": 700}), **DIVERTER),
            on(60, "dga", **(WARM | {"c2h4_ppm": 50}), **DIVERTER),
        ],
        note="in a diverter",
    ),
    Row(
        "circuit_breaker",
        NARA_RULES,
        [*WORN, on(39, "sf6", so2_ppmv=12, component="L1"), on(39, "sf6", so2_ppmv=5, component="L2")],
        (
            [seen(50, trip_test_failed=True, pd_result=3)],
            "discharge test failed (inspection, 2024-02-20); the trip",
        ),
        ([on(50, "sf6", so2_ppmv=9.5, component="L2")], "SO2 is 9.5 ppmV (L2"),
        [
            seen(41, mechanism_wear="substantial", trip_test_failed=False),
            seen(42, seal_wear="superficial"),
            on(43, "sf6", so2_ppmv=1, component="L1"),
            DEARER,
            LATER,
        ],
        OLD,
    ),
    *leaking("circuit_breaker"),
    *(
        Row(
            kind,
            ("failed_test",),
            [on(39, "pd", magnitude_pc=2000, growth=False)],
            ([seen(50, **{field: 3})], f"the {name} test failed"),
            ([on(50, "pd", magnitude_pc=30_000, growth=False)], "partial discharge is 30,000 pC"),
            [seen(41, **{field: 2}), on(42, "pd", magnitude_pc=2500, growth=False), LATER],
        )
        for kind, field, name in (
            ("circuit_breaker", "ductor_result", "ductor"),
            ("cable", "sheath_result", "sheath"),
        )
    ),
    Row(
        "cable",
        NARA_RULES,
        [seen(39, sheath_crystallised=True), on(39, "pd", magnitude_pc=600, growth=False)],
        ([on(50, "interruption", fault_in="joint")], "a joint has faulted"),
        ([on(50, "pd", magnitude_pc=6000)], "partial discharge is 6,000 pC"),
        [
            seen(41, sheath_crystallised=True),
            on(42, "pd", magnitude_pc=400),
            on(43, "pd", magnitude_pc=700),
            on(44, "interruption", planned=True),
            DEARER,
            LATER,
        ],
        OLD | {"length_km": 2},
    ),
    Row(
        "conductor",
        NARA_RULES,
        [seen(39, conductor_sample="end_of_life", hot_joint_rise_c=30)],
        ([on(50, "defect", severity=5)], "a defect of severity 5"),
        ([seen(50, hot_joint_rise_c=80)], "the hottest joint is 80 °C"),
        [
            seen(41, hot_joint_rise_c=9),
            seen(42, hot_joint_rise_c=35),
            on(43, "defect", severity=1),
            DEARER,
            LATER,
        ],
        OLD | {"length_km": 2},
    ),
    Row(
        "fittings",
        NARA_RULES,
        [seen(39, tower_fittings_wear="substantial", ductor_change_pct=6)],
        ([seen(50, flashover_marks=True)], "there are flashover marks"),
        ([seen(50, ductor_change_pct=40)], "the change in joint resistance is 40 %"),
        [seen(41, tower_fittings_wear="substantial", ductor_change_pct=7), DEARER, LATER],
        OLD,
    ),
    Row(
        "tower",
        NARA_RULES,
        [seen(39, legs_wear="substantial", bracing_wear="substantial", rusted_area_pct=25)],
        ([seen(50, foundation_result=3)], "the foundation test failed"),
        ([seen(50, rusted_area_pct=70)], "the rusted area is 70 %"),
        [
            seen(41, bracing_wear="some"),
            seen(42, bracing_wear="some", rusted_area_pct=30),
            seen(43, bracing_wear="substantial"),
            DEARER,
            LATER,
        ],
        OLD,
    ),
    *bay("gis_bay"),
    *bay(None),
    Row(
        "substation",
        ("site_risk",),
        [*STATION, OUTAGE],
        ([unit(50, "T2", "oil", furan_ppb=2700)], "T2 fails"),
        ([unit(50, "T1", "oil", furan_ppb=30_000)], "T1 fails"),
        [unit(41, "T1", "oil", furan_ppb=2800), unit(45, "T1", replacement_cost=9e6), LATER],
        {"site": "S", "peak_demand_mw": 25, "risk_limit": 100},
    ),
    Row(
        "hvdc_link",
        ("availability",),
        [outage(5, 60)],
        ([outage(50, 10, cause="valve fire")], "a forced outage began on 2024-02-20 (valve fire)"),
        ([outage(50, 900, planned=True)], "outages now take 960 hours"),
        [outage(41, 1), outage(42, 30, planned=True), DEARER, LATER | {"day": 100}],
        {"elements": [{"type": "converter", "count": 2, "capacity_lost": 1}]},
    ),
]
