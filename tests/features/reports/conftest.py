from tests.features.monitored import zone
from tests.features.notices.conftest import environment, mailbox

__all__ = ["environment", "mailbox", "zone"]
