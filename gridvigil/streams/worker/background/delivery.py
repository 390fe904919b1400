"""Builds the delivery loop for a receiver, with the notifier for its kind."""

from gridvigil.calibration.profile import Profile
from gridvigil.streams.delivery.alertmanager.ledger import Ledger
from gridvigil.streams.delivery.alertmanager.notifier import AlertmanagerNotifier
from gridvigil.streams.delivery.floods import FloodGauge
from gridvigil.streams.delivery.loop import DeliveryLoop
from gridvigil.streams.delivery.receiver_client import ReceiverClient
from gridvigil.streams.delivery.receiver_state import ReceiverState
from gridvigil.streams.delivery.receivers import Receiver
from gridvigil.streams.delivery.reminders import Reminders
from gridvigil.streams.delivery.webhook import WebhookNotifier
from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.streams.store.server.connection import Redis


def delivery_loop_for(receiver: Receiver, client: Redis, profile: Profile) -> DeliveryLoop:
    name, remind_s = receiver.name, receiver.remind_after_s
    state, http = ReceiverState(client, name), ReceiverClient(receiver)
    floods = FloodGauge(client, name, profile.alerting.performance) if receiver.summarises_floods else None
    reminders = Reminders(client, RedisFleet(client, profile), name, remind_s) if remind_s else None
    if receiver.kind == "webhook":
        return DeliveryLoop(state, WebhookNotifier(http, floods), reminders)
    return DeliveryLoop(state, AlertmanagerNotifier(http, Ledger(client, name), state, floods), reminders)
