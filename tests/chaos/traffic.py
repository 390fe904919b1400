"""A seed's endless events, and a thread that puts them on the topic as their times come."""

import heapq
import itertools
import json
import random
import threading

import confluent_kafka

from gridvigil.system import clock
from tests.chaos.scenarios import SCENARIOS, Timeline

_HEALTHY_MONITORS = 36
_NEW_FAULT_EVERY_S = 2
_ROUND_S = 20


def steps(seed, start_s):
    """In the order of sending. Healthy monitors report throughout, and assets with faults keep joining."""
    chance, order, waiting, deck = random.Random(f"traffic {seed}"), itertools.count(), [], []
    healthy = [Timeline(f"healthy-{n}", chance, start_s, n % 6 == 5) for n in range(_HEALTHY_MONITORS)]
    for second in itertools.count():
        now_s, timelines = start_s + second, []
        if second % _ROUND_S == 0:
            chance.choice([each for each in healthy if not each.is_bay]).old_lab_sample()
            for monitor in healthy:
                monitor.read(monitor.healthy, _ROUND_S)
            timelines += healthy
        if second % _NEW_FAULT_EVERY_S == 0:
            deck = deck or chance.sample(SCENARIOS, len(SCENARIOS))
            scenario, is_bay = deck.pop()
            timelines.append(Timeline(f"{scenario.__name__}-{second}", chance, now_s, is_bay))
            scenario(timelines[-1])
        for timeline in timelines:
            for step in timeline.steps:
                heapq.heappush(waiting, (step.send_at_s, next(order), step))
            timeline.steps = []
        while waiting and waiting[0][0] < now_s + 1:
            yield heapq.heappop(waiting)[2]


class Traffic:
    """The producer is idempotent and never gives up, so each of `sent` ends up on the topic once."""

    def __init__(self, seed, hosts, topic):
        self.sent, self.injected = [], []
        self._seed, self._topic, self._failures = seed, topic, []
        self._producer = confluent_kafka.Producer(
            {
                "bootstrap.servers": hosts,
                "enable.idempotence": True,
                "message.timeout.ms": 0,
                "linger.ms": 50,
                "socket.timeout.ms": 5000,
                "reconnect.backoff.max.ms": 500,
                "log_level": 0,
            }
        )
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._send, daemon=True)

    def start(self):
        self._thread.start()

    def stop(self):
        self._stopping.set()
        self._thread.join()
        unsent = self._producer.flush(180)
        self.raise_if_failed()
        if unsent:
            raise RuntimeError(f"Kafka did not acknowledge {unsent} events.")

    def raise_if_failed(self):
        if self._failures:
            raise RuntimeError(f"The traffic could not be sent: {self._failures[0]!r}")

    def _send(self):
        try:
            for step in steps(self._seed, clock.now_s() // 1):
                if self._stopping.wait(max(step.send_at_s - clock.now_s(), 0)):
                    return
                value, key = json.dumps(step.event), step.event["asset"]
                self._producer.produce(self._topic, value, key, on_delivery=self._delivered)
                self._producer.poll(0)
                self.sent.append(step.event)
                if step.injected:
                    self.injected.append(step.injected)
        except Exception as error:
            self._failures.append(error)
            raise

    def _delivered(self, error, _message):
        if error:
            self._failures.append(error)
