"""A seed's faults, and their injection. Those of different parts overlap."""

import itertools
import random
import threading
import time
from collections.abc import Callable
from typing import NamedTuple

from gridvigil.system import clock
from tests.chaos.faults import BY_PART
from tests.support.cluster import PARTITIONS

# Brokers take longest to come back, so they get fewer turns.
_TURNS = ("workers", "redis", "webhook", "kafka", "workers", "redis")
# A later restart would hide a worker that is stuck, so everything must recover by itself this often.
_FAULTS_BETWEEN_RECOVERIES = 25
_PATIENCE_S = 180


class Planned(NamedTuple):
    part: str
    fault: Callable
    pause_s: float
    # For the fault's own choices.
    seed: int


def plan(seed, count):
    """Each part's faults are dealt from a shuffled deck, so that a long run has all of them."""
    chance, decks, planned = random.Random(f"faults {seed}"), {}, []
    for part in itertools.islice(itertools.cycle(_TURNS), count):
        decks[part] = decks.get(part) or chance.sample(BY_PART[part], len(BY_PART[part]))
        planned.append(Planned(part, decks[part].pop(), chance.uniform(0, 3), chance.getrandbits(32)))
    return planned


class Injector:
    """A part gets its next fault only after the workers have committed new events on every partition."""

    def __init__(self, deployment, traffic, log):
        self._deployment, self._traffic, self._log = deployment, traffic, log
        self._threads, self._errors = {}, []
        self._highest, self._in_force, self._lock = (
            dict.fromkeys(range(PARTITIONS), 0),
            set(),
            threading.Lock(),
        )
        # The faults so far, and how many of them began while another was in force.
        self.begun, self.overlapping = [], 0

    def run(self, planned):
        self._wait(lambda: not self._deployment.webhook.posts and "the webhook has had no notification")
        for number, each in enumerate(planned, 1):
            self._wait_for_faults([each.part])
            time.sleep(each.pause_s)
            thread = threading.Thread(target=self._inject, args=(number, each), daemon=True)
            self._threads[each.part] = thread
            thread.start()
            if number % _FAULTS_BETWEEN_RECOVERIES == 0 or number == len(planned):
                self._wait_for_faults(BY_PART)
                self.wait_for_recovery()

    def wait_for_recovery(self):
        """Both workers are ready, and all that was sent by now is committed and its alerts are delivered."""
        deployment, sent, began_s = self._deployment, len(self._traffic.sent), clock.now_s()
        self._wait(deployment.unready)
        self._wait(lambda: sum(deployment.offsets().values()) < sent and f"{sent} events are not yet taken")
        taken_s = clock.now_s()
        self._wait(lambda: (deployment.oldest_owed_s() or taken_s) < taken_s and "an outbox does not empty")
        self._log(f"recovered in {clock.now_s() - began_s:.0f} s, with {sent} events taken")

    def _inject(self, number, planned):
        name = f"{number} {planned.fault.__name__}"
        try:
            with self._lock:
                self.overlapping += bool(self._in_force)
                self._in_force.add(number)
                self.begun.append(planned)
            self._log(f"{name} begins")
            note = planned.fault(self._deployment, random.Random(planned.seed))
            self._in_force.discard(number)
            self._log(f"{name} ends" + (f": {note}" if note else ""))
            self._wait_for_progress()
            self._log(f"{name} is followed by progress, to {sum(self._highest.values())} events")
        except Exception as error:
            if error not in self._errors:
                error.add_note(f"In fault {name}.")
                self._errors.append(error)

    def _wait_for_progress(self):
        """Past the highest offsets seen, so that a replay after Redis went back does not count."""
        self._offsets()
        before = dict(self._highest)

        def stalled():
            offsets = self._offsets()
            partitions = [number for number in before if offsets.get(number, 0) <= before[number]]
            return partitions and f"nothing new is committed on the partitions {partitions}"

        self._wait(stalled)

    def _offsets(self):
        offsets = self._deployment.offsets()
        with self._lock:
            self._highest = {n: max(highest, offsets.get(n, 0)) for n, highest in self._highest.items()}
        return offsets

    def _wait_for_faults(self, parts):
        for thread in filter(None, map(self._threads.get, parts)):
            while thread.is_alive():
                thread.join(0.5)
                self._raise_if_failed()
        self._raise_if_failed()

    def _wait(self, obstacle):
        """Until `obstacle()` gives no reason to wait."""
        deadline_s = time.monotonic() + _PATIENCE_S
        while reason := obstacle():
            self._raise_if_failed()
            if time.monotonic() > deadline_s:
                raise TimeoutError(f"After {_PATIENCE_S} s, {reason}.")
            time.sleep(0.4)

    def _raise_if_failed(self):
        if self._errors:
            raise self._errors[0]
        self._traffic.raise_if_failed()
        for worker in self._deployment.workers:
            worker.raise_if_exited()
