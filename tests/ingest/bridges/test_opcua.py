"""The OPC UA bridge, against asyncua's server."""

import time

import pytest

from gridvigil.streams.events.fields.quantities import iso
from tests.support.assessing import gridvigil
from tests.support.bridging import BridgeProcess, readings, state_of, values, wait_for_values
from tests.support.running import Node
from tests.support.services import wait_until
from tests.support.services.opcua import NAMESPACE, OpcUa, certificate

pytestmark = pytest.mark.services
POINTS = (
    f"point,asset,field\nns=2;s=H2,T1,h2_ppm\nnsu={NAMESPACE};s=CH4,T1,ch4_ppm\nns=2;s=C2H2,T1,c2h2_ppm\n"
)
START_S = int(time.time()) - 6 * 86_400
READING_SERVICES = {
    *("GetEndpoints", "CreateSession", "ActivateSession", "CloseSession", "CloseSecureChannel", "Read"),
    *("CreateSubscription", "ModifySubscription", "DeleteSubscriptions", "CreateMonitoredItems", "Publish"),
    "HistoryRead",
}


def at_s(number):
    return START_S + 14_400 * number


def analyse(server, *numbers):
    """Its gases land a second apart, and acetylene stays at zero."""
    for number in numbers:
        server.write(at_s(number), H2=10.1 + number, C2H2=0)
        server.write(at_s(number) + 1, CH4=5 + number)


def hydrogen(count):
    return [round(10.1 + number, 1) for number in range(count)]


def bridge_of(server, *arguments, points=POINTS):
    return BridgeProcess("opcua", "--server", server.url, *arguments, points=points)


def test_gaps_are_filled_from_history_as_each_side_is_killed():
    with OpcUa() as server, Node() as node:
        analyse(server, 0)
        with bridge_of(server, "--url", node.url) as bridge:
            wait_for_values(node, "h2_ppm", hydrogen(1))
            analyse(server, 1, 2)
            wait_for_values(node, "h2_ppm", hydrogen(3))

            bridge.kill()
            analyse(server, *range(3, 16))
            bridge.start()
            wait_for_values(node, "h2_ppm", hydrogen(16))

            server.kill()
            wait_until(lambda: state_of(node)["state"] == "down")
            analyse(server, 16, 17)
            server.start()
            wait_for_values(node, "h2_ppm", hydrogen(18))

            bridge.wait_for("events_waiting", 0)
            node.kill()
            analyse(server, 18, 19)
            bridge.wait_for("events_waiting", 2)
            bridge.kill()
            server.kill()
            node.start()
            bridge.start()
            wait_for_values(node, "h2_ppm", hydrogen(20))
        # Each analysis is one whole sample, at its source's time.
        assert readings(node, "ch4_ppm") == [(iso(at_s(number) + 1), 5 + number) for number in range(20)]
        assert (values(node, "c2h2_ppm"), node.get("assets/T1")["events"]) == ([0] * 20, 20)
        assert {"HistoryRead"} < server.services() <= READING_SERVICES


def test_bad_quality_and_a_missing_node_cost_no_other_and_no_history_is_no_fault():
    points = POINTS + "ns=2;s=Absent,T1,co_ppm\nnsu=urn:other;i=5,T2,h2_ppm\n"
    with OpcUa(history=False) as server, Node() as node:
        analyse(server, 0)
        with bridge_of(server, "--url", node.url, points=points) as bridge:
            wait_for_values(node, "h2_ppm", hydrogen(1))
            for number, status in enumerate(("BadSensorFailure", "UncertainSensorNotAccurate"), 1):
                server.write(at_s(number), status, H2=999)
                server.write(at_s(number), CH4=5 + number)
            wait_for_values(node, "ch4_ppm", [5, 6, 7])
            wait_until(lambda: "Uncertain" in str(state_of(node)["problems"]))
            problems = " ".join(state_of(node)["problems"])
            assert ("BadNodeIdUnknown" in problems, "no such namespace" in problems) == (True, True)
            bridge.kill()
            analyse(server, 3, 4)
            bridge.start()
            wait_for_values(node, "h2_ppm", [10.1, 14.1])


def test_a_new_bridge_reads_as_much_history_as_it_is_asked_to():
    with OpcUa() as server, Node() as node:
        analyse(server, *range(9))
        with bridge_of(server, "--url", node.url, "--history-days", 5.4):
            wait_for_values(node, "h2_ppm", hydrogen(9)[4:])


def test_it_encrypts_and_signs_in_and_trusts_no_other_server(tmp_path):
    cert_file, key_file = certificate(tmp_path, "bridge")
    (tmp_path / "points.csv").write_text(POINTS)
    with OpcUa(secure=True) as server:
        analyse(server, 0)
        own = "--opcua-cert-file", cert_file, "--opcua-key-file", key_file, "--dry-run"
        secure = *own, "--opcua-server-cert-file", server.cert_file
        login = "--opcua-username", server.username, "--opcua-password"
        by_certificate = "--opcua-user-cert-file", server.user[0], "--opcua-user-key-file", server.user[1]
        for options in ((*login, server.password), (*by_certificate, "--opcua-sign-only")):
            with bridge_of(server, *secure, *options) as bridge:
                bridge.wait_logged("ns=2;s=H2: 10.1 -> T1 h2_ppm = 10.1")
        for options, cause in (
            ((*secure, *login, "wrong"), "BadUserAccessDenied"),
            ((*own, "--opcua-server-cert-file", cert_file), "its certificate is not the one in"),
            (own, "needs --opcua-cert-file, --opcua-key-file and --opcua-server-cert-file"),
            (("--dry-run",), "takes only secure connections"),
        ):
            done = gridvigil(
                "bridge", "opcua", "--server", server.url, "--points", tmp_path / "points.csv", *options
            )
            assert (done.returncode, cause in done.stderr) == (2, True), done.stderr
