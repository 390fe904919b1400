"""What any class's assessment says of its record: a replacement, and the events that had no effect."""

from collections.abc import Sequence
from functools import partial

from msgspec import UNSET
from msgspec.structs import replace

from gridvigil.calibration.profile import Profile
from gridvigil.streams.alerts.words import day
from gridvigil.streams.assets.assessment import BasicAssessment
from gridvigil.streams.assets.evaluation import Evaluation
from gridvigil.streams.assets.event_use import DeclaresUse
from gridvigil.streams.assets.interventions import EVIDENCE_OF_KIND, EvidenceResets
from gridvigil.streams.events.event import FieldValues
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.history.history import History


def with_work_done(evaluation: Evaluation, of: DeclaresUse, history: History, profile: Profile) -> Evaluation:
    """Nothing is worked out until the whole assessment is asked for."""
    return replace(evaluation, extend=partial(_extend, evaluation, of, history, profile))


def _extend(
    evaluation: Evaluation, of: DeclaresUse, history: History, profile: Profile, basic: BasicAssessment
) -> BasicAssessment:
    use, resets = of.event_use(history, profile), EvidenceResets(history, profile)
    notes = [reason + _when(times_s) for reason, times_s in use.reasons_in(history, profile).items()]
    replaced_s = resets.replaced_s()
    basic = replace(
        basic,
        assumed=[*basic.assumed, *notes],
        replaced=UNSET if replaced_s is None else iso(replaced_s),
        latest=_of_present_units(basic.latest, resets) if "age" in use.evidence else basic.latest,
    )
    return evaluation.extend(basic)


def _when(times_s: Sequence[float]) -> str:
    if len(times_s) > 1:
        return f" ({len(times_s):,} of them, the latest on {day(times_s[-1])})"
    return f" ({day(times_s[0])})" if times_s else ""


def _of_present_units(latest: dict[str, FieldValues], resets: EvidenceResets) -> dict[str, FieldValues]:
    """The newest event of each kind, leaving out those of equipment that has been taken out."""
    history = resets.history
    if not any(work.fields.get("action") == "replacement" for work in history.records("intervention")):
        return latest
    records = (record for kind in EVIDENCE_OF_KIND for record in history.records(kind))
    present = History(history.asset, [r for r in records if resets.is_present(r.kind, r.component, r.time_s)])
    present.series = {key: series for key, series in history.series.items() if resets.present_series(*key)}
    newest = {kind: event for kind, event in latest.items() if kind not in EVIDENCE_OF_KIND}
    return dict(sorted((newest | present.newest_events()).items()))
