import pytest

from tests.features.boundaries.conftest import shared_child  # noqa: F401
from tests.features.districts.town import model


@pytest.fixture
def town(imported):
    return imported(model())
