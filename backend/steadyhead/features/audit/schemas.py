"""What the audit route gives."""

from datetime import datetime

from pydantic import BaseModel, ConfigDict, JsonValue


class AuditRecord(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: int
    at: datetime
    user_id: int | None
    user_name: str | None
    network_id: int | None
    action: str
    subject: str
    summary: str
    before: JsonValue
    after: JsonValue
