import pytest

from tests.features.district import TOWN, District, accepted


@pytest.fixture
def imported(manager, operator):
    """`imported(text, filename)` has the manager import a model, and gives the operator's view of it."""

    def import_model(text=TOWN, filename="town.inp"):
        network = accepted(manager.post("/api/v1/networks", files={"file": (filename, text.encode())}))
        return District(network, operator, manager)

    return import_model


@pytest.fixture
def town(imported):
    return imported()
