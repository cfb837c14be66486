import numpy as np

from steadyhead.features.accounts.models import User
from steadyhead.features.audit.service import record


def note(db, user=None, *, network_id=1, subject="valve:PRV-1", **values):
    record(db, user, action="valve.changed", subject=subject, summary="Changed", network_id=network_id, **values)
    db.commit()


def ids(client, **query):
    return [entry["id"] for entry in client.get("/api/v1/audit", params=query).json()]


def test_an_entry_keeps_the_name_that_its_author_had_at_the_time(db, operator, administrator):
    note(db, db.get(User, operator.user_id), before={"setting_m": 40}, after={"setting_m": np.float32(42.5)})
    administrator.patch(f"/api/v1/users/{operator.user_id}", json={"name": "Renamed"})

    (entry,) = operator.get("/api/v1/audit").json()

    assert (entry["user_name"], entry["before"], entry["after"]) == ("Operator", {"setting_m": 40}, {"setting_m": 42.5})
    assert entry["at"].endswith("Z")


def test_only_administrators_see_changes_to_accounts(manager, administrator):
    administrator.patch(f"/api/v1/users/{manager.user_id}", json={"name": "Kim"})

    assert ids(manager) == ids(manager, subject="user:manager") == []
    (entry,) = administrator.get("/api/v1/audit").json()
    assert (entry["action"], entry["before"]["name"], entry["after"]["name"]) == ("user.changed", "Manager", "Kim")


def test_entries_are_filtered_and_paged_newest_first(db, viewer):
    for network_id, subject in [(1, "valve:A"), (2, "valve:A"), (1, "valve:B"), (1, "valve:A")]:
        note(db, network_id=network_id, subject=subject)

    assert ids(viewer, network_id=1, subject="valve:A") == [4, 1]
    assert ids(viewer, network_id=1, limit=2) == [4, 3]
    assert ids(viewer, network_id=1, limit=2, before_id=3) == [1]
