from typing import Annotated, Self

from pydantic import Field, model_validator

from steadyhead.core.errors import InputError
from steadyhead.core.time import DAY_S
from steadyhead.engines.schedule.boundaries import Boundaries, LossCurve, OpeningHours
from steadyhead.features.fields import ElementId, Schema, refuse_repeats

MAX_BOUNDARY_VALVES = 200
ClockSeconds = Annotated[int, Field(ge=0, lt=DAY_S, description="Seconds after midnight, on the model's clock.")]


class BoundaryPlan(Schema):
    """Valves that are open for some hours and shut for others, and move steadily in between."""

    links: list[ElementId] = Field(min_length=1, max_length=MAX_BOUNDARY_VALVES, description="TCVs or pipes.")
    opening: float = Field(1.0, ge=0, le=1, description="How far they open in the open hours.")
    open_from_s: ClockSeconds = OpeningHours.open_from_s
    open_until_s: ClockSeconds = OpeningHours.open_until_s
    shut_from_s: ClockSeconds = OpeningHours.shut_from_s
    shut_until_s: ClockSeconds = OpeningHours.shut_until_s
    open_loss: float = Field(LossCurve.open_loss, gt=0, le=1e4, description="The loss coefficient when fully open.")
    loss_exponent: float = Field(
        LossCurve.exponent, gt=0, le=10, description="The coefficient is open_loss / opening ** loss_exponent."
    )

    @model_validator(mode="after")
    def listed_once_with_hours_in_order(self) -> Self:
        refuse_repeats(self.links, "the boundary valve")
        try:
            self.boundaries()
        except InputError as error:
            raise ValueError(str(error)) from None
        return self

    def boundaries(self) -> Boundaries:
        hours = OpeningHours(self.open_from_s, self.open_until_s, self.shut_from_s, self.shut_until_s)
        return Boundaries(tuple(self.links), self.opening, hours, LossCurve(self.open_loss, self.loss_exponent))
