"""How often each rule was right, by what was found when its actions were closed."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from msgspec import Struct

from gridvigil.streams.alerts.past import firing_at
from gridvigil.streams.events.fields.commands import Outcome
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.studies.actions import check_site


class RuleOutcomes(Struct, frozen=True):
    """`right_pct` is the share that was confirmed, of those that were not inconclusive."""

    rule: str
    closed: int
    confirmed: int
    no_fault: int
    bad_data: int
    inconclusive: int
    right_pct: float | None


class OutcomeReport(Struct, frozen=True):
    """The rules with the most closed alerts come first."""

    as_of: str
    items: list[RuleOutcomes]
    total: int


def outcomes(fleet: Fleet, site: str | None) -> OutcomeReport:
    """With the retired assets, as a fault that was confirmed may be why."""
    check_site(fleet, site)
    names = [each.asset for each in fleet.every_summary() if each.closings and site in (None, each.site)]
    by_rule: defaultdict[str, Counter[Outcome]] = defaultdict(Counter)
    for asset in fleet.assets_named(names):
        # An alert that was closed twice counts once, with its later outcome.
        for (rule, _), outcome in dict(_closed_alerts(asset)).items():
            by_rule[rule][outcome] += 1
    items = sorted((_of_rule(*each) for each in by_rule.items()), key=lambda each: (-each.closed, each.rule))
    return OutcomeReport(iso(fleet.as_of_s), items, len(items))


def _closed_alerts(asset: Asset) -> Iterator[tuple[tuple[str, str], Outcome]]:
    """By rule and episode. An event that names no rule closed all that were firing."""
    changes = asset.state.past_alerts()
    episodes = {each.id: each.episode for each in changes}
    for record in asset.history.records("close"):
        fields = record.fields
        if "outcome" not in fields:
            continue
        firing = [each[0] for each in firing_at(changes, record.time_s).values()]
        meant = [
            (each.rule, each.episode or each.time)
            for each in firing
            if fields.get("rule", each.rule) == each.rule
            and fields.get("subject", each.subject) == each.subject
        ]
        if "rule" in fields and ("alert" in fields or not meant):
            alert = fields.get("alert") or iso(record.time_s)
            meant = [(fields["rule"], episodes.get(alert, alert))]
        yield from ((each, fields["outcome"]) for each in meant)


def _of_rule(rule: str, counts: Counter[Outcome]) -> RuleOutcomes:
    judged = counts.total() - counts["inconclusive"]
    right_pct = 100 * counts["confirmed"] / judged if judged else None
    return RuleOutcomes(
        rule,
        counts.total(),
        counts["confirmed"],
        counts["no_fault"],
        counts["bad_data"],
        counts["inconclusive"],
        right_pct,
    )
