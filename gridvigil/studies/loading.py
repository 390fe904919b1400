"""Builds a fleet in memory from events, for a study with no service running."""

from collections.abc import Callable
from itertools import chain, groupby

from gridvigil.calibration.profile import Profile
from gridvigil.ingest.files.spool import Spool
from gridvigil.streams.processing.in_memory_fleet import InMemoryFleet
from gridvigil.studies.progress import report_progress, with_progress
from gridvigil.system import clock


def load_fleet(
    open_spool: Callable[[float, float | None], Spool], profile: Profile, as_of_s: float | None
) -> tuple[InMemoryFleet, Spool]:
    """The fleet as of a time, leaving out later events. With no time, it is as of now and has them all.

    `open_spool` is given a `Spool`'s `now_s` and `until_s`. The spool comes back closed, for its counts.
    """
    now_s = clock.now_s()
    fleet = InMemoryFleet(profile, now_s if as_of_s is None else as_of_s, is_past=as_of_s is not None)
    report_progress("Reading events", 0, None)
    with open_spool(max(now_s, fleet.as_of_s), as_of_s) as spool:
        fleet.rejected += spool.rejected
        fleet.warnings += spool.joining.to_check()
        by_asset = (events for _, events in groupby(spool.by_asset(), key=lambda placed: placed[0].asset))
        fleet.run(chain.from_iterable(with_progress("Assessing assets", by_asset, spool.asset_count())))
    return fleet, spool
