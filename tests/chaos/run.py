"""One run: starts the deployment, injects the faults under traffic, checks the outcome and reports it."""

import json
import shutil
import tempfile
import time
import traceback
from collections import Counter

from tests.chaos.checks import assessed, is_critical, problems
from tests.chaos.deployment import EVENTS_TOPIC, Deployment
from tests.chaos.schedule import Injector, plan
from tests.chaos.traffic import Traffic
from tests.chaos.webhook import kept
from tests.support.clocks import clock_at_noon
from tests.support.services import MissingProgram

# Long enough for held alerts, the end of a short shelve, and a webhook's longest wait between tries.
_SETTLING_S = 60
_PROBLEMS_SHOWN = 20


def run(seed, faults, verbose, folder, servers_folder):
    """Whether every guarantee held. If not, `folder` has what is needed to find out why."""
    tempfile.tempdir = str(servers_folder)
    try:
        with clock_at_noon():
            return Run(seed, faults, folder, verbose).passes()
    except MissingProgram as error:
        print(f"{error}. The packages that a run needs are listed in .ci/run.")
        return False


class Run:
    def __init__(self, seed, faults, folder, verbose):
        self.seed, self.planned, self.folder, self.verbose = seed, plan(seed, faults), folder, verbose
        self.deployment = Deployment()
        self.traffic = Traffic(seed, self.deployment.kafka.hosts, EVENTS_TOPIC)
        self.injector = Injector(self.deployment, self.traffic, self._log)

    def passes(self):
        began_s, found = time.monotonic(), ["The run was interrupted."]
        with self.deployment:
            try:
                found = self._inject_and_check()
            except Exception:
                found = [traceback.format_exc()]
            finally:
                self._report(found, time.monotonic() - began_s)
        return not found

    def _inject_and_check(self):
        self.deployment.start()
        self._log(", ".join(f"{name} at {each.address}" for name, each in self.deployment.servers().items()))
        self.traffic.start()
        self.injector.run(self.planned)
        self.traffic.stop()
        self.injector.wait_for_recovery()
        sent, deadline_s = self.traffic.sent, time.monotonic() + _SETTLING_S
        while True:
            is_last_try = time.monotonic() > deadline_s
            expected = assessed(sent)
            found = problems(self.deployment.outcome(), expected, sent, self.traffic.injected)
            if reason := self.deployment.unready():
                found.append(f"the workers do not end ready: {reason}")
            self._log(f"checked: {len(found)} problems" + "".join(f", such as {each}" for each in found[:1]))
            if not found or is_last_try:
                return found
            time.sleep(3)

    def _log(self, words):
        line = f"{time.strftime('%H:%M:%S')} {words}"
        with (self.folder / "schedule.log").open("a") as schedule:
            schedule.write(line + "\n")
        if self.verbose:
            print(line, flush=True)

    def _report(self, found, duration_s):
        posts, sent = list(self.deployment.webhook.posts), list(self.traffic.sent)
        notifications = kept(posts)
        critical = sum(map(is_critical, notifications))
        repeats = sum(post.accepted for post in posts) - len(notifications)
        kinds = Counter(each.fault.__name__.replace("_", " ") for each in self.injector.begun)
        lines = [
            f"Seed {self.seed}: {kinds.total()} faults, {self.injector.overlapping} begun during another",
            *(f"{count:6}  {kind}" for kind, count in sorted(kinds.items())),
            f"Events: {len(sent)}, of {len({event['asset'] for event in sent})} assets",
            f"Critical notifications that the traffic calls for: {len(self.traffic.injected)}",
            f"Notifications at the webhook: {len(notifications)}, of which {critical} critical",
            f"Repeats dropped by the webhook: {repeats}",
            f"Duration: {duration_s // 60:.0f} min {duration_s % 60 // 1:.0f} s",
        ]
        print(*lines, sep="\n")
        if not found:
            print("PASSED", flush=True)
            return
        self._keep_evidence(found, sent, posts)
        print(*found[:_PROBLEMS_SHOWN], sep="\n")
        print(
            f"FAILED. All {len(found)} problems, the schedule and the logs are in {self.folder}", flush=True
        )

    def _keep_evidence(self, found, sent, posts):
        files = {
            "problems.txt": found,
            "events.jsonl": map(json.dumps, sent),
            "webhook.jsonl": (json.dumps(post._asdict()) for post in posts),
        }
        for name, lines in files.items():
            (self.folder / name).write_text("".join(f"{line}\n" for line in lines))
        for name, server in self.deployment.servers().items():
            if (log := server.directory / "server.log").exists():
                shutil.copy(log, self.folder / f"{name}.log")
