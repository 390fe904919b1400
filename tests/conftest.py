"""Fixtures for real servers, and the rule for when their tests run.

Tests marked `services` run with `--services`, where a missing program skips them, and with
GRIDVIGIL_REQUIRE_SERVICES=1, where any skip is a failure. Tests marked `slow` run in the same two ways.
"""

import os
import uuid

import pytest
from hypothesis import HealthCheck, settings

from gridvigil.streams.store.server.connection import RedisSettings, connect
from gridvigil.streams.store.server.embedded import embedded_valkey
from tests.support.clocks import clock_at_noon
from tests.support.fleets import Bench
from tests.support.services import Alertmanager, Kafka, MissingProgram, Mosquitto, Redis

REQUIRED = os.environ.get("GRIDVIGIL_REQUIRE_SERVICES") == "1"

pytest.register_assert_rewrite("tests.support.bridging", "tests.support.cluster", "tests.support.workload")
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--services", action="store_true", help="also run the slow tests, and those of real servers"
    )


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    # Many tests wait for a server, so one process more than there are cores keeps them all busy.
    return (os.cpu_count() or 1) + 1


def pytest_collection_modifyitems(config, items):
    if REQUIRED or config.getoption("--services"):
        return
    for item in items:
        if item.get_closest_marker("services"):
            item.add_marker(pytest.mark.skip(reason="needs real servers: run `make test-all`"))
        elif item.get_closest_marker("slow"):
            item.add_marker(pytest.mark.skip(reason="slow: run `make test-all`"))


def _refuse_skip(report):
    if REQUIRED and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"GRIDVIGIL_REQUIRE_SERVICES=1 allows no skip. {report.longrepr[2]}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if call.excinfo and call.excinfo.errisinstance(MissingProgram):
        report.outcome = "skipped"
        report.longrepr = (str(item.path), item.location[1], f"Skipped: {call.excinfo.value}")
    return _refuse_skip(report)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _refuse_skip((yield))


@pytest.fixture(scope="session")
def _shared_kafka():
    with Kafka(secure=True) as server:
        yield server


@pytest.fixture
def kafka(_shared_kafka):
    """One broker for the whole run, started again if a test left it down. Use it with `prefix`."""
    return _shared_kafka.start()


@pytest.fixture(scope="module")
def at_noon():
    with clock_at_noon():
        yield


@pytest.fixture
def prefix():
    """A topic prefix, and so a consumer group, that no other test has."""
    return f"test-{uuid.uuid4().hex[:12]}"


@pytest.fixture
def redis_server():
    with Redis() as server:
        yield server


@pytest.fixture
def mosquitto():
    with Mosquitto() as server:
        yield server


@pytest.fixture
def alertmanager():
    with Alertmanager() as server:
        yield server


@pytest.fixture
def store_url():
    """A temporary embedded Valkey, which needs nothing installed."""
    with embedded_valkey() as url:
        yield url


@pytest.fixture
def store(store_url):
    with connect(RedisSettings(store_url)) as client:
        yield client


@pytest.fixture(scope="session")
def valkey():
    with embedded_valkey() as url:
        yield connect(RedisSettings(url))


@pytest.fixture
def bench(valkey):
    valkey.flushall()
    return Bench(valkey)
