from fastapi import APIRouter

from steadyhead.features.accounts.access import Db, Operator
from steadyhead.features.networks.repository import LockedNetwork, TheNetwork
from steadyhead.features.safety import service
from steadyhead.features.safety.schemas import SafetyEdit

router = APIRouter(prefix="/networks/{network_id}/safety", tags=["safety"])


@router.get("")
def get_safety(db: Db, network: TheNetwork) -> SafetyEdit:
    """The limits of the safety checks, the tanks' reserves and the flow caps."""
    safety, revision = service.get_safety(db, network)
    return SafetyEdit(**dict(safety), revision=revision)


@router.put("")
def save_safety(user: Operator, db: Db, network: LockedNetwork, edit: SafetyEdit) -> SafetyEdit:
    service.save_safety(db, user, network, edit)
    return get_safety(db, network)
