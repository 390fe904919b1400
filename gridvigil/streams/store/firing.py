"""The alerts now firing: their order of urgency, and counts and filters that need not read them all."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import get_args

import msgspec

from gridvigil.streams.alerts.alert import Alert, AttentionState
from gridvigil.streams.alerts.finding import RANK, Severity
from gridvigil.streams.alerts.past import key_of
from gridvigil.streams.events.fields.quantities import seconds
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import Redis, redis_errors

_ATTENTION: dict[AttentionState, int] = {"unacknowledged": 2, "acknowledged": 1, "shelved": 0}
# Most urgent first.
_BANDS = list(product(_ATTENTION, sorted(get_args(Severity), key=lambda severity: -RANK[severity])))
# Wider than the range of times, so that each attention and severity has a band of scores to itself.
_BAND_S = 1e11
_alert_from = msgspec.json.Decoder(Alert).decode


@dataclass(frozen=True)
class AlertFilter:
    asset: str | None = None
    site: str | None = None
    rule: str | None = None
    severity: Severity | None = None
    attention: AttentionState | None = None
    owner: str | None = None
    # Looks in the asset's name, its site's, and the message.
    search: str | None = None


def attention_of(alert: Alert) -> AttentionState:
    return "shelved" if alert.shelved else "acknowledged" if alert.acknowledged else "unacknowledged"


def alert_rank(alert: Alert) -> float:
    """Unattended before acknowledged before shelved; then by severity; then newest first."""
    return _band_start(attention_of(alert), alert.severity) + seconds(alert.time)


def alerts_at(client: Redis, fields: Sequence[bytes]) -> list[Alert]:
    """Without any that have resolved since their fields were read."""
    with redis_errors():
        rows = client.hmget(keys.ALERTS, fields) if fields else []
    return [_alert_from(row) for row in rows if row]


def alert_counts(client: Redis) -> dict[AttentionState, dict[Severity, int]]:
    pipeline = client.pipeline(transaction=False)
    for band in _BANDS:
        pipeline.zcount(keys.ALERTS_RANKED, *_scores(*band))
    counts: dict[AttentionState, dict[Severity, int]] = {attention: {} for attention in _ATTENTION}
    with redis_errors():
        for (attention, severity), count in zip(_BANDS, pipeline.execute(), strict=True):
            counts[attention][severity] = count
    return counts


def alert_fields(
    client: Redis, wanted: AlertFilter, offset: int, limit: int | None
) -> tuple[list[bytes], int]:
    """A page of the matching fields of `keys.ALERTS`, most urgent first, and their number."""
    bands = [
        _scores(attention, severity)
        for attention, severity in _BANDS
        if wanted.attention in (None, attention) and wanted.severity in (None, severity)
    ]
    by_name = wanted != AlertFilter(severity=wanted.severity, attention=wanted.attention)
    most = -1 if by_name or limit is None else offset + limit
    pipeline = client.pipeline(transaction=False)
    for low, high in bands:
        pipeline.zcount(keys.ALERTS_RANKED, low, high).zrangebyscore(keys.ALERTS_RANKED, low, high, 0, most)
    with redis_errors():
        answers = pipeline.execute()
    fields, total = [field for band in answers[1::2] for field in band], sum(answers[::2])
    if by_name:
        fields = _named(client, fields, wanted)
        total = len(fields)
    return fields[offset:][:limit], total


def _named(client: Redis, fields: list[bytes], wanted: AlertFilter) -> list[bytes]:
    """A field is the asset's name, a line break, and rule/subject."""
    if wanted.asset is not None:
        start = f"{wanted.asset}\n".encode()
        fields = [field for field in fields if field.startswith(start)]
    if wanted.rule is not None:
        start = f"{wanted.rule}/".encode()
        fields = [field for field in fields if field.partition(b"\n")[2].startswith(start)]
    for scope, name in (("site", wanted.site), ("owner", wanted.owner)):
        if name is not None:
            with redis_errors():
                assets = set(client.zrange(keys.ranked((scope, name)), 0, -1))
            fields = [field for field in fields if field.partition(b"\n")[0] in assets]
    if words := (wanted.search or "").casefold().split():
        texts = (
            (each, f"{each.asset} {each.site or ''} {each.message}".casefold())
            for each in alerts_at(client, fields)
        )
        fields = [
            f"{each.asset}\n{key_of(each)}".encode()
            for each, text in texts
            if all(word in text for word in words)
        ]
    return fields


def _band_start(attention: AttentionState, severity: Severity) -> float:
    return (_ATTENTION[attention] * 4 + RANK[severity]) * _BAND_S


def _scores(attention: AttentionState, severity: Severity) -> tuple[float, float]:
    """Scores are ranks negated. Half a band either way takes in times before 1970."""
    start = _band_start(attention, severity)
    return -(start + _BAND_S / 2), -(start - _BAND_S / 2) - 1
