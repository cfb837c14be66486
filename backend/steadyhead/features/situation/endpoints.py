from fastapi import APIRouter

from steadyhead.features.accounts.access import Db, Operator, same_for_everyone
from steadyhead.features.networks.repository import LockedNetwork, TheNetwork
from steadyhead.features.situation import service
from steadyhead.features.situation.schemas import SituationEdit

router = APIRouter(prefix="/networks/{network_id}/situation", tags=["situation"])


@router.get("")
@same_for_everyone
def get_situation(db: Db, network: TheNetwork) -> SituationEdit:
    """What is out of service now, and where the tanks stand. It holds in every simulation."""
    situation, revision = service.get_situation(db, network)
    return SituationEdit(**dict(situation), revision=revision)


@router.put("")
def save_situation(user: Operator, db: Db, network: LockedNetwork, edit: SituationEdit) -> SituationEdit:
    service.save_situation(db, user, network, edit)
    return get_situation(db, network)
