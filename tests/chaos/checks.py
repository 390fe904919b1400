"""Compares what the workers made of the traffic with `assess`, and with the faults that were injected."""

from collections import defaultdict
from dataclasses import dataclass

from gridvigil.streams.codec import as_json_values
from gridvigil.studies.assess import assessments_of, overview_of
from tests.chaos.scenarios import clock_always_ahead, command_overtaken_by_escalation, shelve_runs_out
from tests.chaos.webhook import Post, kept
from tests.support.assessing import fleet_from

SCOPES = ("assets", "sites", "circuits", "types")
# What an alert takes from the tick that raised it.
_OF_THE_TICK = ("id", "episode", "notification", "time", "since")
# One that a reading dated ahead raised is dated when the reading was taken in. Its id does not vary.
_OF_THE_ARRIVAL = ("time", "since")
# An alert quotes the readings that had come by then. `assess` sorts them, so it also quotes the late ones.
_OF_THE_ORDER = ("message", "value", "threshold", "measured")


@dataclass
class State:
    """`figures` has the network, and each of `SCOPES` by name. `changes` is every change of an alert."""

    figures: dict
    firing: list[dict]
    changes: list[dict]


@dataclass
class Outcome:
    """What the API, the alerts topic and the webhook show after a run."""

    state: State
    status: dict
    posts: list[Post]


def assessed(events):
    done = fleet_from(events)
    result = as_json_values({"assets": dict(assessments_of(done))}) | as_json_values(overview_of(done))
    if result["rejected"]:
        raise ValueError(f"The traffic must be valid, but assess rejects {result['rejected'][0]}")
    figures = {scope: result[scope] for scope in (*SCOPES, "network")}
    # A lab sample that comes years late shows `assess` a past gap in sampling. A service does not publish it.
    changes = [alert for alert in result["alerts"] if alert["rule"] != "sample_overdue"]
    return State(figures, as_json_values(list(done.firing())), changes)


def problems(outcome, expected, sent, injected):
    """A line for each broken guarantee. `expected` is `assessed(sent)`."""
    return [
        *_counts(outcome.status, len(sent)),
        *_injected_faults(injected, outcome),
        *_critical_notifications(outcome.posts, expected.changes),
        *_keys(outcome.posts),
        *_alerts_topic(outcome, expected.changes),
        *_differences("firing", _by_subject(outcome.state.firing), _by_subject(expected.firing)),
        *_differences("figures", outcome.state.figures, expected.figures),
    ]


def is_critical(alert):
    """Also takes a notification's body."""
    return alert["state"] == "firing" and alert["severity"] == "critical"


def _counts(status, sent):
    for name, wanted in (("events_processed", sent), ("events_lost", 0)):
        if status[name] != wanted:
            yield f"{name} is {status[name]}, not {wanted}"


def _differences(place, live, expected):
    if isinstance(live, dict) and isinstance(expected, dict):
        ignored = {"as_of"}
        if "episode" in expected:  # An alert.
            ignored.update(_OF_THE_ORDER, _OF_THE_TICK if _by_the_clock(expected) else ())
            ignored.update(_OF_THE_ARRIVAL if _by_a_reading_dated_ahead(expected) else ())
            # `assess` sorts a command that came too late before the escalation, which then undoes it.
            if expected["asset"].startswith(command_overtaken_by_escalation.__name__):
                ignored.add("back_because")
        # An asset with readings dated ahead keeps its actions' words from its last evaluation.
        if "rules" in expected and "_ahead" in place:
            ignored.add("why")
        for name in sorted((live.keys() | expected.keys()) - ignored):
            yield from _differences(f"{place}/{name}", live.get(name, "absent"), expected.get(name, "absent"))
    elif isinstance(live, list) and isinstance(expected, list) and len(live) == len(expected):
        for index, pair in enumerate(zip(live, expected, strict=True)):
            yield from _differences(f"{place}/{index}", *pair)
    elif live != expected:
        yield f"{place} is {live!r:.300}, but assess gives {expected!r:.300}"


def _by_subject(alerts):
    return {"{asset}/{rule}/{subject}".format(**alert): alert for alert in alerts}


def _by_the_clock(alert):
    """Such an alert carries the time of its tick, so a replay may give it another id."""
    expired = alert["change"] == "unshelved" and alert["asset"].startswith(shelve_runs_out.__name__)
    return expired or alert["rule"] == "feed_silent"


def _by_a_reading_dated_ahead(alert):
    return alert["rule"] == "feed_clock" or alert["asset"].startswith(clock_always_ahead.__name__)


def _name(alert):
    """Names one change, in a way that is the same in a run and in its replay."""
    words = "{asset} {rule}/{subject} {change} {severity}".format(**alert)
    return words if _by_the_clock(alert) else f"{words} ({alert['id']})"


def _paged(posts):
    return [alert for body in kept(posts) if is_critical(body) for alert in body["alerts"]]


def _injected_faults(injected, outcome):
    paged = defaultdict(set)
    for alert in filter(is_critical, _paged(outcome.posts)):
        paged[alert["asset"], alert["rule"]].add(alert["change"])
    open_alerts = {
        (alert["asset"], alert["rule"])
        for alert in filter(is_critical, outcome.state.firing)
        if not (alert["acknowledged"] or alert["shelved"])
    }
    for fault in injected:
        changes = paged[fault.asset, fault.rule]
        if not changes & ({fault.change} if fault.change else {"raised", "escalated"}):
            yield f"the webhook has no critical notification of {fault}"
        if fault.unanswered and (fault.asset, fault.rule) not in open_alerts:
            yield f"no unanswered critical alert is firing for {fault}"


def _critical_notifications(posts, expected_changes):
    wanted, paged = (
        {_name(alert) for alert in alerts if alert["notify"] and is_critical(alert)}
        for alerts in (expected_changes, _paged(posts))
    )
    yield from (f"the webhook lacks {name}, which assess notifies" for name in sorted(wanted - paged))
    yield from (f"the webhook has {name}, which assess does not notify" for name in sorted(paged - wanted))


def _keys(posts):
    contents, keys = defaultdict(set), defaultdict(set)
    for post in posts:
        alerts = post.body["alerts"]
        contents[post.key].add(tuple(sorted(_name(each) for each in alerts if each["state"] == "firing")))
        for alert in alerts:
            keys[alert["id"]].add(post.key)
    for key, each in contents.items():
        if len(each) > 1:
            yield f"the key {key} was reused for other firing alerts: {sorted(each)}"
    for alert_id, each in keys.items():
        if len(each) > 1:
            yield f"the alert {alert_id} came under several keys: {sorted(each)}"


def _alerts_topic(outcome, expected_changes):
    posted = [alert for post in outcome.posts for alert in post.body["alerts"]]
    wanted = set(map(_name, [*expected_changes, *outcome.state.firing, *posted]))
    published = set(map(_name, outcome.state.changes))
    yield from (f"the alerts topic lacks {name}" for name in sorted(wanted - published))
