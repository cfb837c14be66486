"""Which columns belong together: each column of values with its times, extremes, unit and quality."""

from dataclasses import dataclass

from steadyhead.engines.readings.headings import split_heading, split_statistic
from steadyhead.engines.readings.options import Role
from steadyhead.engines.readings.roles import is_generic


@dataclass(frozen=True)
class Channel:
    """A column of values. The numbers are places in a row, from 0."""

    name: str
    is_generic: bool
    stated_unit: str | None
    value: int
    low: int | None
    high: int | None
    unit: int | None
    quality: int | None


@dataclass(frozen=True)
class Table:
    """The columns that share one column of times."""

    time: int
    clock: int | None
    zone: int | None
    tags: list[int]
    metrics: list[int]
    channels: list[Channel]

    @property
    def number_columns(self) -> list[int]:
        places = (place for channel in self.channels for place in (channel.value, channel.low, channel.high))
        return [place for place in places if place is not None]

    @property
    def label_columns(self) -> list[int]:
        places = {place for channel in self.channels for place in (channel.unit, channel.quality)}
        return [*self.tags, *self.metrics, *(place for place in places if place is not None)]


def plan_tables(headings: list[str], roles: list[Role]) -> list[Table]:
    def places(role: Role) -> list[int]:
        return [place for place, other in enumerate(roles) if other == role]

    times, values = places("time"), places("value")
    split = [split_heading(heading) for heading in headings]
    parts = [split_statistic(heading.name) for heading in split]
    bases = [base for base, _ in parts]

    def owner(place: int) -> int:
        """The column of values that an extreme belongs to: its namesake, or else the nearest."""
        return min(values, key=lambda value: (bases[value] != bases[place], abs(value - place), value))

    lows, highs = ({owner(place): place for place in places(role)} for role in ("min", "max"))
    units, qualities = (_companions(places(role), values, headings, bases) for role in ("unit", "quality"))
    channels: dict[int, list[Channel]] = {}
    for value in values:
        has_extremes = value in lows or value in highs
        name = (bases[value] if has_extremes else "") or split[value].name or f"Column {value + 1}"
        channel = Channel(
            name=name,
            is_generic=is_generic(headings[value]),
            stated_unit=split[value].unit,
            value=value,
            low=lows.get(value),
            high=highs.get(value),
            unit=units.get(value),
            quality=qualities.get(value),
        )
        channels.setdefault(_leading(times, value), []).append(channel)
    clocks, zones = ({_nearest(times, place): place for place in places(role)} for role in ("clock", "zone"))
    tags, metrics = places("tag"), places("metric")
    return [Table(time, clocks.get(time), zones.get(time), tags, metrics, own) for time, own in channels.items()]


def _nearest(candidates: list[int], place: int) -> int:
    return min(candidates, key=lambda candidate: abs(candidate - place))


def _leading(candidates: list[int], place: int) -> int:
    return max((candidate for candidate in candidates if candidate < place), default=candidates[0])


def _companions(columns: list[int], values: list[int], headings: list[str], names: list[str]) -> dict[int, int]:
    """A lone column at either end of the values serves them all, unless it names one. Others follow their value."""
    if len(columns) == 1 and not values[0] < columns[0] < values[-1]:
        named = [value for value in values if names[value] and names[value] in headings[columns[0]]]
        return dict.fromkeys(named[-1:] or values, columns[0])
    owners = {}
    for column in columns:
        named = [value for value in values if names[value] and headings[column].startswith(names[value])]
        owners[max(named, key=lambda value: len(names[value])) if named else _leading(values, column)] = column
    return owners
