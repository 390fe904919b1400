import pytest

from tests.support.cluster import Cluster


@pytest.fixture(autouse=True, scope="module")
def _always_at_noon(at_noon):
    pass


@pytest.fixture
def cluster(kafka, redis_server, prefix):
    with Cluster(kafka, redis_server, prefix) as started:
        yield started
