"""Shuffling, repeating and re-batching events change no result."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gridvigil.streams.codec import as_json_values
from gridvigil.streams.processing.totals import NETWORK, totals_of
from tests.support.assessing import assess, fleet_from
from tests.support.fleets import ARCING, HOT_SPOT, QUIET, Bench, at, event, monitor, transformer
from tests.support.strategies import (
    NOW,
    REGISTER,
    about,
    batches_of,
    commands_among,
    day_of,
    fleets,
    gases,
    in_time_order,
)

quickly = settings(max_examples=15, suppress_health_check=list(HealthCheck))
restarts = st.sets(st.integers(0, 11), max_size=3)


def live_results(valkey, batches, restart_after=()):
    valkey.flushall()
    bench = Bench(valkey)
    for number, batch in enumerate(batches):
        assert bench.take(batch, NOW) == []
        if number in restart_after:
            bench.restart()
    bench.tick(NOW + 0.001)
    assets = {summary.asset: bench.assessment(summary.asset) for summary in bench.live.summaries()}
    return bench, assets


def figures(assets):
    return {name: asset | {"as_of": None} for name, asset in assets.items()}


@quickly
@given(fleets(), restarts, st.data())
def test_any_order_repeats_batches_and_restarts_give_what_assess_gives(valkey, events, restart_after, data):
    expected = assess(events, at(NOW))
    arrivals = data.draw(st.permutations(events + data.draw(about(20, st.sampled_from(events)))))
    bench, assets = live_results(valkey, data.draw(batches_of(arrivals)), restart_after)
    assert figures(assets) == figures(expected["assets"])
    network = as_json_values(totals_of(bench.live.totals([NETWORK])[0]))
    for name in ("assets", "risk", "matrix", "failures_per_year"):
        assert network[name] == expected["network"][name]
    assert {name for name, _ in bench.live.groups("site", 0, None)[0]} == set(expected["sites"])


@quickly
@given(fleets(), st.data())
def test_assess_gives_the_same_figures_for_a_shuffled_file_with_repeats(events, data):
    shuffled = data.draw(st.permutations(events * 2))
    assert figures(assess(shuffled, at(NOW))["assets"]) == figures(assess(events, at(NOW))["assets"])


@quickly
@given(fleets().map(in_time_order), st.data())
def test_batching_changes_no_alert_or_action(valkey, events, data):
    def alerts(batches):
        bench, assets = live_results(valkey, batches, data.draw(restarts))
        return assets, sorted((alert["id"], alert["state"], alert["message"]) for alert in bench.alerts)

    assert alerts(data.draw(batches_of(events))) == alerts([events])


@pytest.mark.slow
@settings(quickly, max_examples=8)
@given(about(300, st.integers(0, NOW * 24)), st.data())
def test_thinned_history_is_the_same_in_any_order_and_resending_it_moves_nothing(valkey, hours, data):
    days = sorted({hour / 24 for hour in hours} | {NOW})
    onset = len(days) * 2 // 3
    events = [transformer(), *monitor(QUIET, days[:onset]), *monitor(HOT_SPOT, days[onset:])]
    expected = assess(events, at(NOW))["assets"]["T1"]
    bench, assets = live_results(valkey, data.draw(st.permutations(events).flatmap(batches_of)))
    for name in ("eol", "pof", "risk", "diagnosis", "latest", "components"):
        assert assets["T1"][name] == expected[name]
    bench.take(events, NOW + 0.001)
    assert bench.assessment() == assets["T1"]


def test_repeating_an_event_does_not_undo_its_correction():
    wrong, right = event("dga", 1, **ARCING), event("dga", 1, **QUIET)
    asset = assess([wrong, right, wrong], at(2))["assets"]["T1"]
    assert asset["latest"]["dga"]["c2h2_ppm"] == QUIET["c2h2_ppm"]
    assert asset["events"] == 2


def test_the_higher_revision_wins_field_by_field():
    events = [event("dga", 1, h2_ppm=1, revision=2), event("dga", 1, h2_ppm=2, ch4_ppm=3, revision=1)]
    latest = assess(events, at(2))["assets"]["T1"]["latest"]["dga"]
    assert (latest["h2_ppm"], latest["ch4_ppm"]) == (1, 3)


def test_a_withdrawn_reading_scores_as_if_never_sent_until_it_is_reinstated():
    base = [transformer(), event("dga", 1, **QUIET)]
    wrong, withdrawal = event("dga", 2, **ARCING), event("dga", 2, withdrawn=True)

    def eol(*more):
        return assess([*base, *more], at(3))["assets"]["T1"]["eol"]

    assert eol(wrong, withdrawal, wrong) == eol() < eol(wrong)
    assert eol(wrong, withdrawal, event("dga", 2, withdrawn=False, revision=1)) == eol(wrong)


def test_a_registration_counts_however_late_but_later_readings_do_not():
    result = assess([event("dga", 1, **QUIET), event("dga", 5, **ARCING), transformer(day=9)], at(2))
    assert result["assets"]["T1"]["type"] == "transformer"
    assert result["assets"]["T1"]["latest"]["dga"]["time"] == at(1)


@pytest.mark.slow
@quickly
@given(fleets().map(in_time_order), restarts, st.data())
def test_commands_that_come_late_twice_and_in_any_order_leave_the_alerts_as_assess_does(
    valkey, events, restart_after, data
):
    commands = data.draw(commands_among(events[len(REGISTER) :]))
    # Sent first, a change of registration would make the events before it late, and not only the commands.
    events = [each | {"time": at(0), "revision": 1} if each == REGISTER[2] else each for each in events]
    repeats = data.draw(about(5, st.sampled_from(commands))) if commands else []
    arrivals = list(events)
    for command in commands + repeats:
        sent = max(
            n for n, each in enumerate(arrivals) if n < len(REGISTER) or day_of(each) <= day_of(command)
        )
        arrivals.insert(data.draw(st.integers(sent + 1, len(arrivals))), command)
    bench, _ = live_results(valkey, data.draw(batches_of(arrivals)), restart_after)

    def attention(alerts):
        return {(a.asset, a.rule, a.subject): (a.severity, a.acknowledged, a.shelved) for a in alerts}

    found = attention(bench.live.firing())
    expected = attention(fleet_from(events + commands, at(NOW + 0.001)).firing())
    # A service alerts on a wrong value until it is corrected, and the alert keeps what people did meanwhile.
    # Files never raise that alert, so there the commands' own order in a service is what must not matter.
    if found != expected and (corrected := {each["asset"] for each in events if "revision" in each}):
        sent = [*events[: len(REGISTER)], *sorted(events[len(REGISTER) :] + commands, key=day_of)]
        in_order = attention(live_results(valkey, [sent])[0].live.firing())
        expected |= {key: each for key, each in in_order.items() if key in expected and key[0] in corrected}
    assert found == expected


@quickly
@given(
    st.lists(gases, min_size=12, max_size=12),
    st.lists(st.integers(0, 9000), min_size=4, max_size=4),
    st.data(),
)
def test_batching_changes_no_notification(valkey, hourly_ppm, furans_ppb, data):
    now = NOW + 0.9
    readings = [monitor(ppm, [NOW + n / 24], seed=n)[0] for n, ppm in enumerate(hourly_ppm)]
    others = [event("oil", NOW + n / 24 + 0.01, furan_ppb=ppb) for n, ppb in enumerate(furans_ppb)]
    # So that there is always something to notify.
    others.append(event("dga", NOW + 0.6, **ARCING))
    commands = [event("shelve", NOW + 0.2, by="Isla", until=at(NOW + 0.3))]
    events = sorted(
        [transformer(), *monitor(QUIET, range(NOW - 6, NOW)), *readings, *others, *commands], key=day_of
    )

    def notifications(batches):
        valkey.flushall()
        bench = Bench(valkey)
        for batch in batches:
            bench.take(batch, now)
            bench.tick(now)
        bench.tick(now + 0.001)
        return {alert["id"]: alert["notification"] for alert in bench.notified()}

    assert notifications([events[:7], *data.draw(batches_of(events[7:]))]) == notifications([events]) != {}
