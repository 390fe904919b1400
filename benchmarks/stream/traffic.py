"""Live traffic at a steady rate, with faults among it whose alerts are timed."""

import itertools
import json
import random
import threading
import time

from confluent_kafka import OFFSET_END, Consumer, TopicPartition

from benchmarks.stream.fleet import PARTITIONS, feed_of, is_faulty, monitored, name_of, reading
from benchmarks.stream.rig import partition_of
from gridvigil.streams.events.fields.quantities import iso

EVENTS_A_SECOND = 1000
_ARCING = {"h2_ppm": 300, "ch4_ppm": 90, "c2h2_ppm": 120, "c2h4_ppm": 130, "c2h6_ppm": 20}


class Traffic:
    def __init__(self, backlog):
        self._backlog, self._producer, self._noise = backlog, backlog.producer(), random.Random(2)
        self.size = backlog.size
        self._monitors = itertools.cycle(monitored(backlog.size))
        with_gas = [
            number
            for number in monitored(backlog.size)
            if feed_of(number).kind == "dga" and not is_faulty(number)
        ]
        self._sound = iter(self._noise.sample(with_gas, len(with_gas)))

    def run(self, seconds, faults_a_second=0, sent_s=None):
        start_s, every = time.monotonic(), faults_a_second and EVENTS_A_SECOND // faults_a_second
        for count in range(int(seconds * EVENTS_A_SECOND)):
            time.sleep(max(start_s + count / EVENTS_A_SECOND - time.monotonic(), 0))
            if every and count % every == 0:
                name = name_of(number := next(self._sound))
                value = json.dumps({"asset": name, "kind": "dga", "time": iso(time.time()), **_ARCING})
                sent_s[name] = time.monotonic()
            else:
                name = name_of(number := next(self._monitors))
                value = reading(number, time.time(), self._noise, feed_of(number).kind)
            self._producer.produce(self._backlog.topic, value, name, partition=partition_of(number))
            self._producer.poll(0)
        self._producer.flush()
        return count + 1

    def alert_latencies_ms(self, seconds, faults_a_second=10):
        """From producing a lab sample of arcing, to reading its first critical alert from the topic."""
        settings = {
            "bootstrap.servers": self._backlog.kafka.hosts,
            "group.id": "timing",
            "fetch.wait.max.ms": 100,
        }
        consumer, sent_s, latencies_ms = Consumer(settings), {}, {}
        topic = f"{self._backlog.prefix}.alerts"
        consumer.assign([TopicPartition(topic, partition, OFFSET_END) for partition in range(PARTITIONS)])
        consumer.poll(2)
        sender = threading.Thread(target=self.run, args=(seconds, faults_a_second, sent_s))
        sender.start()
        deadline_s = time.monotonic() + seconds + 30
        while (sender.is_alive() or len(latencies_ms) < len(sent_s)) and time.monotonic() < deadline_s:
            if (message := consumer.poll(0.1)) and (name := message.key().decode()) in sent_s:
                arrived_s = time.monotonic()
                if json.loads(message.value())["severity"] == "critical":
                    latencies_ms.setdefault(name, (arrived_s - sent_s[name]) * 1000)
        sender.join()
        consumer.close()
        if len(latencies_ms) < len(sent_s):
            raise RuntimeError(f"{len(sent_s) - len(latencies_ms)} faults raised no alert")
        return list(latencies_ms.values())
