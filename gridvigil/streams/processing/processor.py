"""Gives an asset its events, setting aside any that it cannot take. Every transport comes through here."""

import logging
from collections.abc import Callable, Iterator, Sequence

from gridvigil.models.memo import remembering
from gridvigil.streams.events.event import Event, Refused
from gridvigil.streams.events.kinds import COMMAND_KINDS
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.changes import Changes
from gridvigil.streams.processing.modes import Mode
from gridvigil.streams.processing.runs import may_start_run
from gridvigil.streams.processing.totals import shares_of

_log = logging.getLogger(__name__)


@remembering()
def process(
    asset: Asset, events: Sequence[Event], reload: Callable[[], Asset], now_s: float, mode: Mode = Mode.LIVE
) -> tuple[Asset, Changes, dict[int, str]]:
    """The asset after its events, what they changed, and why any was refused, by its place in `events`.

    A model that raises may leave the asset half changed, so the work starts again from `reload()`,
    without that event.
    """
    refused: dict[int, str] = {}
    one_by_one = False
    while True:
        blamed: int | None = None
        try:
            asset.begin(mode)
            for index in range(len(events)) if one_by_one or refused else outside_runs(asset, events, now_s):
                if index not in refused:
                    blamed = index
                    try:
                        asset.take(events[index], now_s, _is_continued(events, index, asset.in_order))
                    except Refused as refusal:
                        refused[index] = str(refusal)
                    if one_by_one:
                        asset.update_figures(now_s)
                        check_figures(asset)
                    blamed = None
            changes = asset.settle(now_s)
            if changes.state_changed:
                check_figures(asset)
            return asset, changes, refused
        except Exception as error:
            if blamed is not None:
                _log.warning("An event of %r could not be assessed", asset.history.asset, exc_info=True)
                reason = f"the event could not be assessed: {type(error).__name__}: {error}"
                refused.setdefault(blamed, reason[:500])
            elif one_by_one:
                raise
            else:
                _log.warning("Taking the events of %r one by one", asset.history.asset, exc_info=True)
            # A failure at the end of the batch does not say which event it came from.
            one_by_one = one_by_one or blamed is None
            asset = reload()


def outside_runs(asset: Asset, events: Sequence[Event], now_s: float) -> Iterator[int]:
    """Gives the asset the runs among its events, and the caller the place of each other event, in turn."""
    index = run_end = next_try = 0
    while index < len(events):
        if index >= next_try and may_start_run(events, index):
            if taken := asset.take_run(events, index, now_s):
                index = run_end = index + taken
                continue
            # An odd number, so that it does not keep falling between a load and its temperature.
            next_try = index + 1 + 2 * min((index - run_end) // 8, 25)
        yield index
        index += 1


def _is_continued(events: Sequence[Event], index: int, in_order: bool) -> bool:
    """Whether the next event is more of the same reading, as when a monitor sends one gas to a message.

    In files, so is a correction: the wrong value was never news to anyone.
    """
    event = events[index]
    if index + 1 == len(events) or (following := events[index + 1]).time_s != event.time_s:
        return False
    if following.identity != event.identity or event.kind in COMMAND_KINDS:
        return False
    if "withdrawn" in event.fields or "withdrawn" in following.fields:
        return False
    return in_order or (event.source == "online" and following.fields.keys().isdisjoint(event.fields))


def check_figures(asset: Asset) -> None:
    """Raises on a figure that cannot be added to a total, such as an infinite risk."""
    shares_of(asset.state)
