"""A long study's progress: from files, from a service's study process, and on the command line."""

import json
import os
import pty
import socket
import sys
import threading
import time
from contextlib import closing, suppress
from http.server import ThreadingHTTPServer

import psutil
import pytest
from pytest import approx

from gridvigil.cli import progress as display
from gridvigil.ingest.client import ServiceClient, ServiceError
from gridvigil.studies.progress import progress_to, report_progress, with_progress
from tests.support.assessing import fleet_from
from tests.support.planning import TODAY, reactor
from tests.support.running import Node
from tests.support.services import wait_until
from tests.support.services.threaded import QuietHandler, ThreadedServer

PROGRESS = "application/vnd.gridvigil.progress"
EVENTS = [reactor("A", 60), reactor("B", 50), reactor("C", 45)]
STEP = b'{"progress":{"step":"Ageing [bold]\\u001b","done":1500,"total":4000}}\n'


@pytest.fixture(scope="module")
def node():
    with Node() as node:
        node.wait_ready().post(EVENTS)
        yield node


def head(status, body, content_type="application/json"):
    answer = {"status": status, "content_type": content_type, "content_length": len(body)}
    return json.dumps({"answer": answer}).encode() + b"\n"


def service_sending(*pieces):
    """A piece that is a number is a pause, in seconds."""

    class Handler(QuietHandler):
        def do_POST(self):
            self.read_body()
            self.send_response(200)
            self.send_header("Content-Type", PROGRESS)
            self.end_headers()
            for piece in pieces:
                self.wfile.write(piece) if isinstance(piece, bytes) else time.sleep(piece)

    return ThreadedServer(Handler, ThreadingHTTPServer)


def ask(url, path="/", **query):
    heard = []
    with closing(ServiceClient(url)) as client:
        client.on_progress = lambda *report: heard.append(report)
        return client.post(path, {}, **query), heard


def test_only_the_listening_thread_is_heard_and_only_while_it_listens():
    heard = []
    with progress_to(lambda *report: heard.append(report)):
        assert list(with_progress("Counting", "ab", 2)) == ["a", "b"]
        other = threading.Thread(target=report_progress, args=("Another's", 0, None))
        other.start()
        other.join()
    report_progress("Later", 0, None)
    assert heard == [("Counting", 0, 2), ("Counting", 1, 2), ("Counting", 2, 2)]


def test_loading_files_counts_the_assets():
    heard = []
    with progress_to(lambda *report: heard.append(report)):
        fleet_from(EVENTS + EVENTS, TODAY)
    assert heard == [("Reading events", 0, None), *(("Assessing assets", done, 3) for done in range(4))]


@pytest.mark.slow
def test_a_study_s_process_gives_progress_only_to_a_caller_who_asks(node):
    plain = node.http.post("/api/v1/studies/forecast", json={}, params={"as_of": TODAY})
    assert plain.headers["content-type"] == "application/json"
    result, heard = ask(node.url, "/api/v1/studies/forecast", as_of=TODAY)
    assert result == plain.json()
    assert heard[0] == ("Starting", 0, None)
    assert ("Assessing assets as they stood", 0, 3) in heard


@pytest.mark.slow
def test_a_refusal_after_progress_keeps_its_status_and_reason(node):
    reply = node.http.post("/api/v1/studies/plan", json={"budgett": 5}, headers={"Accept": PROGRESS})
    *_, answer, body = reply.content.split(b"\n")
    assert json.loads(answer) == json.loads(head(422, body))
    assert json.loads(body)["detail"].startswith("budgett:")


@pytest.mark.slow
def test_a_study_ends_with_a_caller_who_asked_for_progress(node):
    def studies():
        found = []
        for child in psutil.Process(node.process.pid).children():
            with suppress(psutil.Error):
                found += [child] * ("gridvigil.studies.own_process.child" in child.cmdline())
        return found

    request = f"GET /api/v1/forecast HTTP/1.1\r\nHost: {node.address}\r\nAccept: {PROGRESS}\r\n\r\n"
    with socket.create_connection(("127.0.0.1", node.port)) as caller:
        caller.sendall(request.encode())
        (study,) = wait_until(studies)
        study.suspend()
    wait_until(lambda: not study.is_running())


def test_a_file_comes_whole_however_the_reply_is_cut_up():
    file = bytes(range(256)) + b"\n" + STEP
    reply = STEP + head(200, file, "application/zip") + file
    for cut in (1, len(STEP) - 1, len(STEP), len(reply) - len(file), len(reply) - 1):
        with service_sending(reply[:cut], 0.01, reply[cut:]) as service:
            assert ask(service.address) == (file, [("Ageing [bold]\x1b", 1500, 4000)])


@pytest.mark.parametrize(
    ("reply", "why"),
    [
        (STEP, "stopped before its answer was complete"),
        (STEP + head(200, b"[1,2]") + b"[1", "stopped before its answer was complete"),
        (b"<html>\n", "not gridvigil's"),
    ],
)
def test_a_broken_reply_is_never_taken_for_an_answer(reply, why):
    with service_sending(reply) as service, pytest.raises(ServiceError, match=why):
        ask(service.address)


def test_a_slow_service_s_progress_goes_to_standard_error_once(gridvigil, monkeypatch):
    monkeypatch.setattr(display, "LINE_EVERY_S", 0.02)
    refusal = b'{"detail":"no plan"}'
    with service_sending(STEP, 0.3, STEP, 0.1, head(422, refusal), refusal) as service:
        done = gridvigil("plan", "--url", service.address, "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.splitlines() == [
        "Ageing [bold]\\x1b: 1,500 of 4,000",
        f"gridvigil: http://{service.address} replied 422: no plan",
    ]


def test_files_show_progress_only_when_the_study_is_slow(gridvigil, monkeypatch, tmp_path):
    path = tmp_path / "fleet.jsonl"
    path.write_text("\n".join(json.dumps(reactor(f"R{number}")) for number in range(100)))
    runs = []
    for line_every_s in (600, 0.001):
        monkeypatch.setattr(display, "LINE_EVERY_S", line_every_s)
        runs.append(gridvigil("forecast", path, "--as-of", TODAY, "--json"))
    quick, slow = runs
    assert "Assessing assets" not in quick.stderr and " of 100\n" in slow.stderr
    assert json.loads(slow.stdout)["discounted_risk"] == approx(json.loads(quick.stdout)["discounted_risk"])


def test_a_terminal_gets_a_bar(monkeypatch):
    monkeypatch.setattr(display, "BAR_AFTER_S", 0)
    monkeypatch.setenv("TERM", "xterm")
    screen, terminal = pty.openpty()
    os.set_blocking(screen, False)
    shown = bytearray()

    def has_bar():
        with suppress(BlockingIOError):
            shown.extend(os.read(screen, 65536))
        return b"Ageing [bold]: 1,500 of 4,000" in shown and "━".encode() in shown

    with (
        os.fdopen(screen, "rb"),
        os.fdopen(terminal, "w", encoding="utf-8") as stderr,
        monkeypatch.context() as patched,
    ):
        patched.setattr(sys, "stderr", stderr)
        with display.showing_progress():
            report_progress("Ageing [bold]", 1500, 4000)
            wait_until(has_bar, what="the bar")
