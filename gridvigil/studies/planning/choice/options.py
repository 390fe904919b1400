"""What the solver chooses among. Jobs that interact, as at one substation, go to it in combinations."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from gridvigil.models.samples import Floats
from gridvigil.studies.planning.choice.candidates import Appraisal, Candidate
from gridvigil.studies.progress import with_progress

# Each combination takes a forecast of its substation. Beyond this many, the jobs go to the solver singly.
MOST_COMBINATIONS = 256


class WorkOption(NamedTuple):
    """Work that is chosen together, and what it removes beyond the included work."""

    # At most one option of a group is chosen.
    group: str
    jobs: tuple[Candidate, ...]
    cost: float
    discounted_cost: float
    discounted_risk_removed: float
    removed_in_target_year: float
    # The part of `discounted_risk_removed` that needs no assumed tap changer.
    confirmed_risk_removed: float


class WorkOptions(NamedTuple):
    options: list[WorkOption]
    # The groups whose jobs had too many combinations.
    taken_singly: list[str]


def options_of(
    candidates: Iterable[Candidate], included: Sequence[Candidate], appraisal: Appraisal
) -> WorkOptions:
    """An asset with included work gets no other."""
    settled, found = {each.work.asset for each in included}, WorkOptions([], [])
    joined: dict[str, dict[str, list[Candidate]]] = {}
    for each in candidates:
        if each.not_funded or (asset := each.work.asset) in settled:
            continue
        if appraisal.joined.involves(asset):
            joined.setdefault(appraisal.joined.group_of(asset), {}).setdefault(asset, []).append(each)
        else:
            removed = each.discounted_risk_removed
            figures = each.cost, each.discounted_cost, removed, each.removed_in_target_year
            found.options.append(WorkOption(asset, (each,), *figures, removed * each.confirmed_share))
    included_in = _by_group(included, appraisal)
    for group, by_asset in with_progress("Combining work at substations", joined.items(), len(joined)):
        given = included_in.get(group, [])
        already = appraisal.removed_by(given)
        choices = [[None, *_not_outdone(jobs)] for jobs in by_asset.values()]
        if math.prod(map(len, choices)) <= MOST_COMBINATIONS:
            sets = [(group, jobs) for picks in product(*choices) if (jobs := tuple(filter(None, picks)))]
        else:
            found.taken_singly.append(group)
            sets = [(job.work.asset, (job,)) for jobs in choices for job in jobs if job]
        for name, jobs in sets:
            removed_by_year = appraisal.removed_by([*given, *jobs]) - already
            found.options.append(_option(name, jobs, removed_by_year, appraisal))
    return found


def done_together(chosen: Iterable[Candidate], appraisal: Appraisal) -> Iterator[Candidate]:
    """Each job with only what it adds to those of a better ratio. These add up exactly."""
    for jobs in _by_group(chosen, appraisal).values():
        jobs.sort(key=lambda each: -each.ratio)
        yield jobs[0]
        before = appraisal.removed_by(jobs[:1]) if jobs[1:] else 0.0
        for count, job in enumerate(jobs[1:], 2):
            after = appraisal.removed_by(jobs[:count])
            added, before = after - before, after
            yield replace(
                job,
                discounted_risk_removed=appraisal.horizon.present_value(added),
                removed_in_target_year=float(added[appraisal.target_year]),
            )


def _by_group(jobs: Iterable[Candidate], appraisal: Appraisal) -> dict[str, list[Candidate]]:
    groups: dict[str, list[Candidate]] = {}
    for each in jobs:
        groups.setdefault(appraisal.joined.group_of(each.work.asset), []).append(each)
    return groups


def _not_outdone(jobs: Sequence[Candidate]) -> list[Candidate]:
    """Leaves out an asset's job if another of the same year removes as much and costs no more."""
    kept: list[Candidate] = []
    for job in sorted(jobs, key=lambda each: (each.cost, -each.discounted_risk_removed)):
        if not any(
            other.year == job.year
            and other.discounted_risk_removed >= job.discounted_risk_removed
            and other.removed_in_target_year >= job.removed_in_target_year
            and other.confirmed_share >= job.confirmed_share
            for other in kept
        ):
            kept.append(job)
    return kept


def _option(group: str, jobs: tuple[Candidate, ...], removed: Floats, appraisal: Appraisal) -> WorkOption:
    discounted, alone = (
        appraisal.horizon.present_value(removed),
        [job.discounted_risk_removed for job in jobs],
    )
    share = np.average([job.confirmed_share for job in jobs], weights=alone) if sum(alone) > 0 else 1.0
    return WorkOption(
        group,
        jobs,
        sum(job.cost for job in jobs),
        sum(job.discounted_cost for job in jobs),
        discounted,
        float(removed[appraisal.target_year]),
        discounted * float(share),
    )
