import pytest

from tests.features.conftest import imported, town  # noqa: F401


@pytest.fixture
def two_networks(imported):  # noqa: F811
    return imported().network["id"], imported().network["id"]
