import pytest

from tests.support.findings import Rules


@pytest.fixture
def rules():
    return Rules()
