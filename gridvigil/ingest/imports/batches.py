"""Sends the events of a spool in batches."""

from collections.abc import Callable, Iterator
from itertools import islice

from gridvigil.ingest.files.spool import Spool
from gridvigil.ingest.senders import Sender
from gridvigil.streams.events.event import Event, Rejection

_EVENTS_AT_A_TIME = 2000


def send_spool(
    spool: Spool, sender: Sender, marked: Callable[[Event, bytes], bytes] = lambda _, raw: raw
) -> Iterator[tuple[int, list[Rejection]]]:
    """Gives the size of each batch once it is durable, with the events that the service refused."""
    messages = spool.in_order()
    while batch := list(islice(messages, _EVENTS_AT_A_TIME)):
        reasons = sender.send([(event.asset, marked(event, raw)) for event, raw, _ in batch])
        yield (
            len(batch),
            [Rejection.at(batch[at][2], why, asset=batch[at][0].asset) for at, why in reasons.items()],
        )
