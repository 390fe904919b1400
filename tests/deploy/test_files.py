"""The deployment's files, each checked by its own program or schema."""

import configparser
import json
import re
import shlex
import shutil
import stat
import subprocess
from importlib.metadata import distribution

import jsonschema
import pytest
import yaml

from tests.support.assessing import COMMAND
from tests.support.dashboards import DASHBOARDS, ROOT
from tests.support.manual import blocks, page_named
from tests.support.running import Node
from tests.support.services import program
from tests.support.stack import COMPOSE, DOCKERFILE

DEPLOY = ROOT / "deploy"
SCHEMA = "check_jsonschema/builtin_schemas/vendor/compose-spec.json"
SERVICES = COMPOSE["services"]
RULES = [
    rule["alert"]
    for rule in yaml.safe_load((DEPLOY / "prometheus/rules.yml").read_text())["groups"][0]["rules"]
]


def run(name, *arguments):
    done = subprocess.run([program(name), *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return (done.stdout + done.stderr).strip()


def test_the_compose_file_fits_the_schema():
    schema = json.loads(distribution("check-jsonschema").locate_file(SCHEMA).read_text())
    jsonschema.validate(COMPOSE, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(COMPOSE | {"services": {"redis": SERVICES["redis"] | {"port": 1}}}, schema)


def composed(*overrides):
    """The stack as Compose itself reads it. That needs no Docker engine."""
    files = [word for path in (ROOT / "docker-compose.yml", *overrides) for word in ("--file", path)]
    # A warning would not parse, and so fails too.
    return json.loads(run("docker-compose", *files, "--profile", "demo", "config", "--format", "json"))


@pytest.mark.services
def test_compose_reads_the_file_as_our_tests_do(tmp_path):
    services = composed()["services"]
    assert {name: service["command"] or [] for name, service in services.items()} == {
        name: service.get("command", []) for name, service in SERVICES.items()
    }
    assert services["worker"]["environment"] == SERVICES["worker"]["environment"]
    assert {port["host_ip"] for each in services.values() for port in each.get("ports", ())} == {"127.0.0.1"}
    (tmp_path / "wrong.yml").write_text("services: {worker: {secrets: [undeclared]}}")
    with pytest.raises(AssertionError, match="undeclared"):
        composed(tmp_path / "wrong.yml")


@pytest.mark.services
def test_the_manuals_override_gives_the_pager_example_its_secret(tmp_path):
    (override,) = blocks(page_named("delivery.md"), "yaml")
    (tmp_path / "override.yml").write_text(override)
    (secret,) = composed(tmp_path / "override.yml")["services"]["alertmanager"]["secrets"]
    assert f": /run/secrets/{secret['source']}\n" in (DEPLOY / "alertmanager/examples/pager.yml").read_text()


@pytest.mark.parametrize("name", SERVICES)
def test_each_service_is_pinned_checked_and_kept_off_the_network(name):
    service = SERVICES[name]
    for image in [service["image"]] if "image" in service else re.findall(r"^FROM (\S+)", DOCKERFILE, re.M):
        assert re.search(r":v?\d+\.\d+\.\d+", image)
    assert "healthcheck" in service or ("build" in service and "HEALTHCHECK" in DOCKERFILE)
    assert all(port.startswith("127.0.0.1:") for port in service.get("ports", ()))
    for source in (volume.partition(":")[0] for volume in service.get("volumes", ())):
        assert (ROOT / source).exists() if source.startswith("./") else source in COMPOSE["volumes"]
    for setting, value in service.get("environment", {}).items():
        if re.search("PASSWORD|TOKEN", setting):
            assert value.removeprefix("/run/secrets/") in service["secrets"]


def test_secrets_are_random_private_and_kept(tmp_path):
    def made():
        subprocess.run([DEPLOY / "make-secrets", tmp_path / "s"], check=True, capture_output=True)
        return {path.name: path.read_text() for path in (tmp_path / "s").iterdir()}

    secrets = made()
    assert secrets.keys() == COMPOSE["secrets"].keys()
    assert len({text for text in secrets.values() if re.fullmatch("[0-9a-f]{48}", text)}) == len(secrets)
    assert stat.S_IMODE((tmp_path / "s").stat().st_mode) == 0o700
    assert made() == secrets


def test_grafana_is_given_the_dashboards_and_prometheus():
    provisioning, grafana = DEPLOY / "grafana/provisioning", SERVICES["grafana"]
    (provider,) = yaml.safe_load((provisioning / "dashboards/gridvigil.yml").read_text())["providers"]
    assert f"./deploy/grafana/dashboards:{provider['options']['path']}:ro" in grafana["volumes"]
    (source,) = yaml.safe_load((provisioning / "datasources/prometheus.yml").read_text())["datasources"]
    host, port = source["url"].removeprefix("http://").split(":")
    assert f"--web.listen-address=0.0.0.0:{port}" in SERVICES[host]["command"]
    assert DASHBOARDS.keys() == {"fleet", "asset", "gis", "pipeline"}


@pytest.mark.parametrize("name", DASHBOARDS)
def test_no_panel_covers_another_or_uses_an_undeclared_variable(name):
    dashboard = DASHBOARDS[name]
    cells = [
        (x, y)
        for box in (panel["gridPos"] for panel in dashboard["panels"])
        for x in range(box["x"], box["x"] + box["w"])
        for y in range(box["y"], box["y"] + box["h"])
    ]
    assert len(cells) == len(set(cells))
    declared = {variable["name"] for variable in dashboard["templating"]["list"]}
    assert set(re.findall(r"\$\{?([a-z]\w*)", json.dumps(dashboard))) <= declared


def test_every_rule_has_a_test_and_a_section_in_the_manual():
    tested = re.findall(
        r"alertname: (\w+)\n +exp_alerts:\n", (DEPLOY / "prometheus/rules_test.yml").read_text()
    )
    assert set(tested) == set(RULES)
    assert re.findall(r"^## (Gridvigil\w+)", page_named("pipeline-alerts.md").read_text(), re.M) == RULES


@pytest.mark.services
def test_promtool_passes_the_rules():
    run("promtool", "check", "config", "--syntax-only", DEPLOY / "prometheus/prometheus.yml")
    assert "SUCCESS" in run("promtool", "test", "rules", DEPLOY / "prometheus/rules_test.yml")


@pytest.mark.services
@pytest.mark.parametrize(
    ("labels", "receiver"),
    [
        ("asset=T1 severity=critical", "on-call"),
        ("asset=T1 severity=info", "nobody"),
        ("alertname=GridvigilNoWorker severity=critical", "platform"),
    ],
)
def test_amtool_passes_the_routes(labels, receiver):
    config = DEPLOY / "alertmanager/alertmanager.yml"
    run("amtool", "check-config", config)
    routed = run("amtool", "config", "routes", "test", f"--config.file={config}", *labels.split())
    assert routed.splitlines()[0] == receiver


def test_the_units_command_keeps_its_state_where_systemd_lets_it_write(tmp_path):
    text = (DEPLOY / "systemd/gridvigil.service").read_text()
    unit = configparser.ConfigParser(strict=False)
    unit.read_string(text)
    executable, *words = shlex.split(unit["Service"]["ExecStart"])
    settings = [line.replace("=/", f"={tmp_path}/") for line in re.findall("^Environment=(.*)", text, re.M)]

    class Unit(Node):
        def command(self):
            return ["env", *settings, f"GRIDVIGIL_LISTEN={self.address}", *COMMAND, *words]

    with Unit() as node:
        node.post([{"asset": "T1", "kind": "dga", "time": "2024-01-01", "h2_ppm": 5}])
        node.stop()
        assert node.process.returncode == 0
        assert [path.name for path in node.directory.iterdir()] == ["server.log"]
    assert any((tmp_path / "var/lib" / unit["Service"]["StateDirectory"]).iterdir())

    if shutil.which("systemd-analyze"):
        (tmp_path / "gridvigil.service").write_text(text.replace(executable, COMMAND[0]))
        assert "gridvigil" not in run("systemd-analyze", "verify", tmp_path / "gridvigil.service")
