from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from steadyhead.infra.database import Base


class RunScenarios(Base):
    """Marks a run on other scenarios than its goal set's own."""

    __tablename__ = "run_scenarios"

    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True)
    scenario_set_id: Mapped[int] = mapped_column(ForeignKey("scenario_sets.id", ondelete="CASCADE"))
