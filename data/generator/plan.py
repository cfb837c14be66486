"""A street plan that is drawn one street at a time, and in which lines meet only at corners."""

from collections import Counter
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from .geometry import Line, distances_along, gap_ft, length_ft, with_ends


class Kind(Enum):
    AQUEDUCT = auto()
    FEED = auto()  # from a turnout or a well to the streets
    TANK_MAIN = auto()
    ARTERIAL = auto()
    HILL_ROAD = auto()
    LOCAL = auto()
    COURT = auto()

    @property
    def has_customers(self) -> bool:
        return self not in (Kind.AQUEDUCT, Kind.FEED, Kind.TANK_MAIN)


@dataclass(frozen=True, eq=False)
class Block:
    """The stretch of a street between two corners. It becomes one pipe."""

    start: complex
    end: complex
    line: Line
    street: str
    kind: Kind


class Plan:
    def __init__(self) -> None:
        self.blocks: list[Block] = []

    def points(self, *kinds: Kind) -> Line:
        return np.concatenate([block.line for block in self.blocks if not kinds or block.kind in kinds])

    def corners(self) -> dict[complex, list[Block]]:
        meeting: dict[complex, list[Block]] = {}
        for block in self.blocks:
            for corner in (block.start, block.end):
                meeting.setdefault(corner, []).append(block)
        return meeting

    def corner_near(self, place: complex, *kinds: Kind, snap_ft: float = 120) -> complex:
        """The corner on the nearest street of these kinds: one that is there already, or else a new one."""
        block = min((b for b in self.blocks if b.kind in kinds), key=lambda b: round(gap_ft(b.line, place), 3))
        index = int(np.abs(block.line - place).round(3).argmin())
        nearest_end = min(block.start, block.end, key=lambda end: round(abs(end - block.line[index]), 3))
        if abs(nearest_end - block.line[index]) < snap_ft:
            return nearest_end
        return self._split(block, index)[1].start

    def lay(self, line: Line, start: complex, end: complex, street: str, kind: Kind) -> None:
        self.blocks.append(Block(start, end, with_ends(line, start, end), street, kind))

    def has_room(self, line: Line, clearance_ft: float, *, joins_at_end: bool) -> bool:
        """Whether the line keeps clear of all others, apart from where it joins them at a fair angle."""
        from_join = np.abs(line - line[0])
        if joins_at_end:
            from_join = np.minimum(from_join, np.abs(line - line[-1]))
        others = self.points()
        others = others[np.abs(others - line[0]) < length_ft(line) + clearance_ft]
        gaps = np.abs(line[:, None] - others).min(axis=1, initial=np.inf)
        return bool((gaps >= np.minimum(clearance_ft, 0.65 * from_join - 15)).all())

    def divide_long_blocks(self, longest_ft: float) -> None:
        for block in [block for block in self.blocks if block.kind.has_customers]:
            for parts in range(int(length_ft(block.line) / longest_ft) + 1, 1, -1):
                along = distances_along(block.line)
                block = self._split(block, int(np.searchsorted(along, along[-1] / parts + 0.01)))[1]

    def drop_unreachable_streets(self) -> None:
        groups = DisjointSet(self.corners())
        for block in self.blocks:
            groups.merge(block.start, block.end)
        town = Counter(groups[block.start] for block in self.blocks).most_common(1)[0][0]
        self.blocks = [b for b in self.blocks if groups[b.start] == town or not b.kind.has_customers]

    def _split(self, block: Block, index: int) -> tuple[Block, Block]:
        corner = complex(block.line[index])
        first = replace(block, end=corner, line=block.line[: index + 1])
        second = replace(block, start=corner, line=block.line[index:])
        position = self.blocks.index(block)
        self.blocks[position : position + 1] = first, second
        return first, second
