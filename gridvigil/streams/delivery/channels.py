"""Puts together the courier for each kind of receiver."""

from gridvigil.streams.delivery.alertmanager.channel import Alertmanager
from gridvigil.streams.delivery.alertmanager.ledger import Ledger
from gridvigil.streams.delivery.link import Link
from gridvigil.streams.delivery.loop import DeliveryLoop
from gridvigil.streams.delivery.receiver_state import ReceiverState
from gridvigil.streams.delivery.receivers import Receiver
from gridvigil.streams.delivery.webhook import Webhook
from gridvigil.streams.store.server.connection import Redis


def delivery_loop_for(receiver: Receiver, client: Redis) -> DeliveryLoop:
    account, link = ReceiverState(client, receiver.name), Link(receiver)
    if receiver.kind == "webhook":
        return DeliveryLoop(account, Webhook(link))
    return DeliveryLoop(account, Alertmanager(link, Ledger(client, receiver.name), account))
