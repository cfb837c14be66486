"""An extended run of one season, before and after: water age, tank levels, and who loses the minimum."""

from dataclasses import dataclass, replace

import numpy as np

from steadyhead.core.words import counted
from steadyhead.engines.districts.brief import Brief, Season
from steadyhead.engines.districts.judge.results import Change, TankLevels, change
from steadyhead.engines.districts.judge.side import Side
from steadyhead.engines.hydraulics.toolkit import Floats
from steadyhead.engines.safety.judge import Judge
from steadyhead.engines.safety.operation import Operation
from steadyhead.engines.safety.simulation import Simulation
from steadyhead.engines.safety.tank_history import TREND_A_DAY, TankHistory
from steadyhead.engines.safety.water_age import simulate_age
from steadyhead.engines.study.safety import SafetyLimits
from steadyhead.engines.study.simulator import Simulator
from steadyhead.engines.study.wording import Wording

DAYS = 3
LINK_SEASONS = 30_000  # the work allowed: links times the seasons that are run
OLD_SHARE = 0.95
ROUNDING_M = 0.05  # the run has the model's own accuracy, which is coarser than the design's
EMPTY, CLEARLY_LOWER = 0.01, 0.1  # shares of a tank's usable volume
NAMED = 5


@dataclass(frozen=True)
class SeasonDays:
    simulated: str
    mean_age_h: Change
    old_age_h: Change
    losing_minimum: int | None = None
    tanks: tuple[TankLevels, ...] = ()
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def affordable_seasons(today: Side, brief: Brief) -> list[Season]:
    """The highest demand, which drains tanks, comes first; then the lowest, which ages water."""
    highest, *others = sorted(brief.seasons, key=lambda season: -season.demand_factor)
    return [highest, *reversed(others)][: max(1, LINK_SEASONS // len(today.network.link_ids))]


def not_run() -> SeasonDays:
    why = "This season had no extended run: the model is too large to run them all."
    return SeasonDays(why, Change(None, None, why), Change(None, None, why))


def run_days(sides: tuple[Side, Side], brief: Brief, season: Season, words: Wording) -> SeasonDays:
    study = replace(sides[0].study, days=season.conditions, safety=SafetyLimits(days=DAYS))
    with Simulator(study) as simulator, Judge(simulator, words) as judge:
        before, after = runs = [judge.today, judge.simulate(Operation(model_text=sides[1].text))]
        means_h, olds_h = zip(*(_ages_h(side, run) for side, run in zip(sides, runs, strict=True)), strict=True)
    labelled = [("Today", before.days), ("With the design", after.days)]
    failures = " ".join(f"{label}, {run.failure}." for label, run in labelled if run.failure)
    why = failures or "EPANET could not work out the water's age."
    ages = change(means_h[0], means_h[1], why), change(olds_h[0], olds_h[1], why)
    simulated = f"{DAYS} days were simulated from the model's start, with its own controls and tank levels."
    within = f"{season.name}: " if len(brief.seasons) > 1 else ""
    notes = tuple(f"{within}{label}: {note}" for label, run in labelled for note in run.notes)
    if failures:
        warning = f"{within}The design is not proved over {DAYS} days. {failures}"
        return SeasonDays(f"A run of {DAYS} days was tried. {failures}", *ages, warnings=(warning,), notes=notes)
    today = {history.tank.id: history for history in before.tanks}
    tanks = [(today[history.tank.id], history) for history in after.tanks]
    losing, lost = _losing_minimum(sides, before, after, brief.min_pressure_m, words)
    caveat = " The run departed from EPANET's own in places: see the notes." * bool(notes)
    if slow := [after for before, after in tanks if min(before.turnover, after.turnover) * DAYS < 1]:
        notes += (
            f"{within}Water stays longer than the run in {counted(len(slow), 'tank')}: {_listed(slow, words)}. "
            "Its age there is estimated from the tank's turnover, so the water ages are rough.",
        )
    return SeasonDays(
        simulated + caveat,
        *ages,
        losing,
        tuple(_levels(*pair) for pair in tanks),
        tuple(within + warning + caveat for warning in (*_draining(tanks, words), *lost)),
        notes,
    )


def _ages_h(side: Side, run: Simulation) -> tuple[float | None, float | None]:
    """The mean, and the age of old water, weighted by demand. Each customer has its mean of the last day."""
    ages_h = simulate_age(run) if run.days.complete else None
    if ages_h is None:
        return None, None
    weights = side.demand_m3s * np.isfinite(run.days.pressure_m[:, side.nodes]).any(axis=0)
    if not weights.any():
        return None, None
    last_day_h = ages_h[-24:, side.nodes].mean(axis=0)
    old_h = np.quantile(last_day_h, OLD_SHARE, weights=weights, method="inverted_cdf")
    return float(np.average(last_day_h, weights=weights)), float(old_h)


def _usable(history: TankHistory, full: Floats) -> Floats:
    """Models of water towers count the whole shaft as volume, which would hide a fall."""
    bottom = history.tank.volumes_m3[0] / history.tank.volumes_m3[-1]
    return np.asarray(np.clip((full - bottom) / (1 - bottom), 0.0, 1.0))


def _levels(before: TankHistory, after: TankHistory) -> TankLevels:
    today, designed = _usable(before, before.full), _usable(after, after.full)
    lowest = Change(float(today.min()), float(designed.min()))
    return TankLevels(after.tank.id, lowest, Change(float(today[-1]), float(designed[-1])))


def _draining(tanks: list[tuple[TankHistory, TankHistory]], words: Wording) -> list[str]:
    def empties(history: TankHistory) -> bool:
        return bool(_usable(history, history.last_day).min() <= EMPTY)

    def sinks(*pair: TankHistory) -> bool:
        today, designed = (_usable(each, each.hourly[1:]).reshape(-1, 24).mean(axis=1) for each in pair)
        falls_faster = designed[-2] - designed[-1] > max(today[-2] - today[-1], 0.0) + TREND_A_DAY
        return bool(falls_faster and designed[-1] < today[-1] - CLEARLY_LOWER)

    emptied = [after for before, after in tanks if empties(after) and not empties(before)]
    sinking = [after for before, after in tanks if not empties(after) and sinks(before, after)]
    return [
        f"With the design, {counted(len(found), 'tank')} would {what}: {_listed(found, words)}."
        for found, what in (
            (emptied, f"run empty within {DAYS} days, unlike today"),
            (sinking, f"still be draining after {DAYS} days, faster than today"),
        )
        if found
    ]


def _losing_minimum(
    sides: tuple[Side, Side], before: Simulation, after: Simulation, least_m: float, words: Wording
) -> tuple[int, list[str]]:
    network = sides[0].network
    today_m, hourly_m = _hourly_m(sides[0], before), _hourly_m(sides[1], after)
    lowest_m = hourly_m.min(axis=0)
    lost = np.flatnonzero(network.is_customer & (today_m.min(axis=0) >= least_m) & (lowest_m < least_m - ROUNDING_M))
    if not lost.size:
        return 0, []
    worst = int(lost[lowest_m[lost].argmin()])
    left = words.pressure(lowest_m[worst]) if lowest_m[worst] > 0 else "no pressure"
    return len(lost), [
        f"In {DAYS} days with the design, {counted(len(lost), 'customer node')} would fall below "
        f"{words.pressure(least_m)}, unlike today. The worst, {words.node(network.node_ids[worst])}, has {left} "
        f"{after.days.when(int(hourly_m[:, worst].argmin()))}."
    ]


def _hourly_m(side: Side, run: Simulation) -> Floats:
    return np.nan_to_num(run.days.pressure_m[:, side.nodes], nan=-np.inf)


def _listed(tanks: list[TankHistory], words: Wording) -> str:
    names = [words.node(history.tank.id) for history in tanks]
    return ", ".join(names[:NAMED]) + (f" and {len(names) - NAMED} more" if len(names) > NAMED else "")
