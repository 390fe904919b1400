"""A bay's breakers that are assets of their own. Its failure rate has theirs, so it adds only the rest."""

from collections.abc import Mapping

import numpy as np
from msgspec import structs
from msgspec.structs import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.money import Risk
from gridvigil.models.samples import Floats
from gridvigil.streams.assets.evaluation import Evaluation, EvaluationContext
from gridvigil.streams.assets.joins.facts import LeadAssetFacts, total_risk_of
from gridvigil.streams.assets.joins.joined_class import AddedRisk, SiteOffers
from gridvigil.streams.assets.nara.for_site import lead_asset_figures
from gridvigil.streams.assets.nara.scores import NaraScores
from gridvigil.streams.history.history import History

# A bay's figures have the first key and a breaker's the second. The prefixes begin the keys that link them.
_BAY, _BREAKER = "gis_bay", "gas_insulated"
_ON_CIRCUIT, _LISTS = "circuit:", "breaker:"


def with_figures_for_bay(
    evaluation: Evaluation, history: History, scores: NaraScores, context: EvaluationContext
) -> Evaluation:
    """For a breaker."""
    stated = history.registration
    if not (
        stated.get("gas_insulated")
        and "site" in stated
        and (own := lead_asset_figures(scores, context.profile))
    ):
        return evaluation
    for_site = LeadAssetFacts(**own).for_site() | {_BREAKER: 1.0} | _circuit_of(history)
    return replace(evaluation, figures=replace(evaluation.figures, for_site=for_site))


def bay_figures(history: History) -> dict[str, float]:
    """What a bay tells the others at its site. Empty if nothing could link it to a breaker."""
    links = {_LISTS + name: 1.0 for name in history.registration.get("breakers", ())} or _circuit_of(history)
    return {_BAY: 1.0} | links if links and "site" in history.registration else {}


def linked_peers(history: History, peers: SiteOffers) -> list[str]:
    """The breakers that it may have, and the other bays that may have them."""
    own = bay_figures(history)
    breakers = {
        name: offer for name, offer in peers.items() if _BREAKER in offer and _may_have(own, name, offer)
    }
    rivals = (
        bay
        for bay, offer in peers.items()
        if _BAY in offer and any(_may_have(offer, *each) for each in breakers.items())
    )
    return [*breakers, *rivals]


def breakers_of(history: History, peers: SiteOffers) -> dict[str, LeadAssetFacts]:
    """Each belongs to one bay: one that lists it before one on its circuit, and then the first by name."""
    if not peers:
        return {}
    bays = {name: offer for name, offer in peers.items() if _BAY in offer} | {
        history.asset: bay_figures(history)
    }

    def bay_of(breaker: str) -> str:
        possible = (bay for bay, offer in bays.items() if _may_have(offer, breaker, peers[breaker]))
        return min(possible, key=lambda bay: (_LISTS + breaker not in bays[bay], bay))

    return {
        name: LeadAssetFacts.read(peers[name])
        for name in linked_peers(history, peers)
        if name not in bays and bay_of(name) == history.asset
    }


def beyond_breakers(risk: Risk, breakers: Mapping[str, LeadAssetFacts]) -> Risk:
    counted = structs.astuple(total_risk_of([each.risk for each in breakers.values()]))
    return Risk.of(
        *(max(whole - part, 0.0) for whole, part in zip(structs.astuple(risk)[:4], counted, strict=False))
    )


def added_by_bay(breakers: Mapping[str, LeadAssetFacts], years: Floats, profile: Profile) -> AddedRisk:
    def added(eol: Mapping[str, Floats], alone: Floats) -> Floats:
        for name, facts in breakers.items():
            ageing = facts.ageing("circuit_breaker", profile)
            alone = alone - facts.risk_at(eol.get(name, ageing.eol(years) if ageing else years), ageing)
        return np.maximum(alone, 0.0)

    return added


def _circuit_of(history: History) -> dict[str, float]:
    return {_ON_CIRCUIT + circuit: 1.0} if (circuit := history.registration.get("circuit")) else {}


def _may_have(bay: Mapping[str, float], name: str, breaker: Mapping[str, float]) -> bool:
    return _LISTS + name in bay or any(key.startswith(_ON_CIRCUIT) and key in breaker for key in bay)
