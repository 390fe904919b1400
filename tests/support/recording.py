"""A sink that records what the Kafka worker tells it, and a way to run the worker beside a test."""

import asyncio
import threading
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from gridvigil.streams.kafka.consumer.worker import consume
from gridvigil.streams.kafka.offsets.position import LogPosition


class RecordingSink:
    """`offsets` stands for the store, and may be shared between workers."""

    def __init__(self, offsets=None):
        self.offsets = {} if offsets is None else offsets
        self.taken = defaultdict(list)
        self.owned = self.lag = None
        self.problems, self.losses, self.poll_sizes, self.to_rewind = [], [], [], []
        self.open = threading.Event()
        self.open.set()

    def values(self):
        return [record.value for records in list(self.taken.values()) for record in records]

    def assigned(self, partitions):
        self.owned = {number: told and told.offset for number, told in partitions.items()}
        return {number: self.offsets.get(number) for number in partitions}

    def revoked(self):
        self.owned = None

    def take(self, fetches):
        assert set(fetches) <= set(self.owned)
        self.poll_sizes.append(sum(map(len, fetches.values())))
        self.open.wait()
        for number, records in fetches.items():
            self.offsets[number] = records[-1].offset + 1
            self.taken[number] += records

    def checkpoints(self):
        return {}

    def rewinds(self):
        return self.to_rewind.pop() if self.to_rewind else {}

    def durable(self):
        return {number: LogPosition(offset) for number, offset in list(self.offsets.items())}

    def progress(self, extents):
        self.lag = {number: extent.lag for number, extent in extents.items()}

    def connected(self, problem):
        self.problems.append(problem)

    def lost(self, partition, wanted, earliest):
        self.losses.append((partition, wanted, earliest))


@contextmanager
def working(settings, sink, membership=None):
    """Run a worker on a loop of its own. On leaving, it must stop and leave no task behind."""
    leave = threading.Event()

    async def run():
        stop = asyncio.Event()
        worker = asyncio.create_task(consume(settings, sink, stop, membership))
        while not (leave.is_set() or worker.done()):
            await asyncio.sleep(0.02)
        stop.set()
        await worker
        if others := asyncio.all_tasks() - {asyncio.current_task()}:
            assert not (await asyncio.wait(others, timeout=3))[1]

    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(asyncio.run, run())
        try:
            yield result
        finally:
            leave.set()
            result.result()
