import json
import subprocess
import time

import pytest

from tests.support.assessing import COMMAND, gridvigil
from tests.support.bridging import BridgeProcess, state_of, wait_for_values
from tests.support.running import Node
from tests.support.services import Certificates, Mosquitto, Server, free_port, program, wait_until

pytestmark = pytest.mark.services


class Bridge(Server):
    def __init__(self, broker, *arguments):
        super().__init__()
        self.arguments = ["--broker", broker, "--topic", "dga/{asset}", *map(str, arguments)]

    def command(self):
        return [*COMMAND, "bridge", "mqtt", *self.arguments]

    def ready(self):
        return "Subscribed" in self.log()


def publish(broker, *payloads, qos=1):
    command = [
        program("mosquitto_pub"),
        "-h",
        "127.0.0.1",
        "-p",
        str(broker.port),
        "-q",
        str(qos),
        "-t",
        "dga/T1",
        "-l",
    ]
    subprocess.run(command, input="\n".join(payloads) + "\n", text=True, check=True)


def readings(hours):
    return [json.dumps({"t": 1706659200 + 3600 * hour, "H2ppm": hour}) for hour in hours]


def test_nothing_is_lost_when_the_service_the_bridge_and_the_broker_each_fail(mosquitto):
    with Node() as node, Bridge(mosquitto.address, "--url", node.url) as bridge:
        publish(mosquitto, *readings(range(5)), "not JSON")
        wait_until(lambda: node.get("status")["events_rejected"])
        assert "not JSON" in node.get("rejected")["items"][0]["original"]

        # The bridge has these, but dies before the service does: the broker must still hold them.
        node.kill()
        publish(mosquitto, *readings(range(5, 35)))
        wait_until(lambda: "Holding" in bridge.log())
        bridge.kill()
        publish(mosquitto, *readings(range(35, 40)))
        node.start()
        bridge.start()
        node.wait_processed(40)

        mosquitto.stop()
        wait_until(lambda: "Connection refused" in bridge.log().rpartition("Lost")[2])
        mosquitto.start()
        publish(mosquitto, *readings(range(40, 45)))
        wait_until(lambda: node.get("assets/T1")["latest"]["dga"]["h2_ppm"] == 44)
        taken = node.get("assets/T1")
        assert (taken["events"], taken["latest"]["dga"]["source"]) == (45, "online")


def test_what_kafka_never_took_is_sent_again_after_the_bridge_dies(mosquitto, kafka, prefix):
    def taken():
        return {(each.key(), json.loads(each.value())["h2_ppm"]) for each in kafka.read(f"{prefix}.events")}

    with Bridge(mosquitto.address, "--kafka", kafka.hosts, "--topic-prefix", prefix) as bridge:
        publish(mosquitto, *readings(range(5)))
        wait_until(lambda: len(taken()) == 5)
        kafka.kill()
        publish(mosquitto, *readings(range(5, 10)))
        time.sleep(1)  # Long enough for a bridge that acknowledged too early to do so.
        bridge.kill()
        kafka.start()
        bridge.start()
        wait_until(lambda: len(taken()) >= 10)
    assert taken() == {(b"T1", hour) for hour in range(10)}


def test_it_signs_in_over_tls_and_a_wrong_password_stops_it(tmp_path):
    certificates, port = Certificates(tmp_path), free_port()
    subprocess.run(
        [program("mosquitto_passwd"), "-c", "-b", tmp_path / "users", "bridge", "right"], check=True
    )
    config = (
        f"password_file {tmp_path}/users\nlistener {port} 127.0.0.1\n"
        f"certfile {certificates.server_cert}\nkeyfile {certificates.server_key}"
    )
    url = f"mqtts://127.0.0.1:{port}"
    login = ["--mqtt-ca-file", certificates.ca, "--mqtt-username", "bridge", "--mqtt-password"]
    with Mosquitto(config) as broker, Node() as node:
        with Bridge(url, "--url", node.url, *login, "right"):
            publish(broker, *readings([1]))
            node.wait_processed(1)
        refused = gridvigil(
            "bridge", "mqtt", "--broker", url, "--topic", "#", "--url", node.url, *login, "wrong"
        )
    assert (refused.returncode, "Not authorized" in refused.stderr) == (2, True)


def test_readings_follow_an_asset_that_is_renamed(mosquitto):
    with Node() as node, Bridge(mosquitto.address, "--url", node.url):
        publish(mosquitto, *readings(range(3)))
        node.wait_processed(3)
        rename = {"asset": "T1", "into": "Oak 1", "by": "Ada"}
        node.http.post("/api/v1/register/rename", json=rename).raise_for_status()
        hours = iter(range(3, 1000))

        def arrives():
            publish(mosquitto, *readings([next(hours)]))
            return node.get("assets/Oak 1")["latest"]["dga"]["h2_ppm"] > 2

        wait_until(arrives, interval_s=0.5)


def test_qos_0_waits_on_disk_and_a_dry_run_takes_nothing_from_the_session(mosquitto):
    options = "--broker", mosquitto.address, "--topic", "dga/{asset}"
    with Node() as node, BridgeProcess("mqtt", *options, "--url", node.url) as bridge:
        wait_until(lambda: state_of(node)["state"] == "running")
        node.kill()
        publish(mosquitto, *readings(range(50)), qos=0)
        bridge.wait_for("events_waiting", 50)
        bridge.kill()
        with BridgeProcess("mqtt", *options, "--dry-run") as dry_run:
            dry_run.wait_ready()
            publish(mosquitto, *readings([50]))
            dry_run.wait_logged('"h2_ppm":50')
        node.start()
        bridge.start()
        wait_for_values(node, "h2_ppm", list(range(51)))


def test_a_dry_run_takes_no_share_of_a_shared_subscription(mosquitto):
    options = "--broker", mosquitto.address, "--topic", "$share/bridges/dga/{asset}"
    with (
        Node() as node,
        BridgeProcess("mqtt", *options, "--url", node.url) as bridge,
        BridgeProcess("mqtt", *options, "--dry-run") as dry_run,
    ):
        bridge.wait_ready()
        dry_run.wait_ready()
        publish(mosquitto, *readings(range(6)))
        wait_for_values(node, "h2_ppm", list(range(6)))
        dry_run.wait_logged('"h2_ppm":5')
