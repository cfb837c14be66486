from pydantic import Field

from steadyhead.engines.places.placement import GridUnit
from steadyhead.features.fields import RowId, Schema


class Siting(Schema):
    epsg: RowId | None = None
    unit: GridUnit | None = Field(None, description="The unit of the model's coordinates, if not the system's own.")
