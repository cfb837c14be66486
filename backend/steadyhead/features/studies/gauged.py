"""The safety checks' ranges at the points, corrected as the scenarios' pressures are."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from steadyhead.engines.safety.results import DaysResult, PointRange, SafetyReport


def gauged_report(report: SafetyReport, offsets_m: Mapping[str, float]) -> SafetyReport:
    return replace(
        report, days=gauged_days(report.days, offsets_m), robust_ranges=_moved(report.robust_ranges, offsets_m)
    )


def gauged_days(days: DaysResult | None, offsets_m: Mapping[str, float]) -> DaysResult | None:
    return days and replace(days, points=_moved(days.points, offsets_m))


def _moved(ranges: Iterable[PointRange], offsets_m: Mapping[str, float]) -> tuple[PointRange, ...]:
    return tuple(
        PointRange(
            seen.node,
            *(None if m is None else m + offsets_m.get(seen.node, 0.0) for m in (seen.min_m, seen.max_m, seen.avg_m)),
        )
        for seen in ranges
    )
