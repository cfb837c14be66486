from fastapi import APIRouter

from steadyhead.features.accounts.access import Db, Manager
from steadyhead.features.example.service import load_example
from steadyhead.features.networks.schemas import NetworkOut

router = APIRouter(tags=["networks"])


@router.post("/example")
def add_example(user: Manager, db: Db) -> NetworkOut:
    """Add the simulated example district, unless it is there already."""
    return NetworkOut.model_validate(load_example(db, user))
