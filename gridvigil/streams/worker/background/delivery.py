"""Builds the delivery loop for a receiver, with the notifier for its kind."""

from gridvigil.streams.delivery.alertmanager.ledger import Ledger
from gridvigil.streams.delivery.alertmanager.notifier import AlertmanagerNotifier
from gridvigil.streams.delivery.loop import DeliveryLoop
from gridvigil.streams.delivery.receiver_client import ReceiverClient
from gridvigil.streams.delivery.receiver_state import ReceiverState
from gridvigil.streams.delivery.receivers import Receiver
from gridvigil.streams.delivery.webhook import WebhookNotifier
from gridvigil.streams.store.server.connection import Redis


def delivery_loop_for(receiver: Receiver, client: Redis) -> DeliveryLoop:
    state, http = ReceiverState(client, receiver.name), ReceiverClient(receiver)
    if receiver.kind == "webhook":
        return DeliveryLoop(state, WebhookNotifier(http))
    return DeliveryLoop(state, AlertmanagerNotifier(http, Ledger(client, receiver.name), state))
