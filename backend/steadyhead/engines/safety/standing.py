"""How a set of settings stands in EPANET: the rows that the search must hold, and its rank among others."""

from dataclasses import dataclass

import numpy as np

from steadyhead.engines.hydraulics.toolkit import Floats
from steadyhead.engines.recommend.limits import ValveLimits
from steadyhead.engines.recommend.ranking import MEASURABLE_M
from steadyhead.engines.safety.days_report import last_day_mean, last_day_range
from steadyhead.engines.safety.finding import NOISE
from steadyhead.engines.safety.inspector import Inspector, Screening
from steadyhead.engines.safety.robustness import pressure_range
from steadyhead.engines.safety.tank_checks import SHARE_SCALE_M
from steadyhead.engines.safety.tank_history import AT_LIMIT, GOAL_ROUNDING, TankHistory
from steadyhead.engines.study.scoring import AT_LEAST, STATISTIC_OF_GOAL

FAR_M = 50.0  # no row counts for more, so that one with no water does not swamp the rest
# What a metre costs, in metres of the study's score.
TANK_COST = 100.0  # so one percent of a tank costs 10 m
OTHER_MISS_COST = 0.05
MENDING_COST = 20.0
MOVE_COST = 0.005
VISIT_COST_M = 0.05
IDLE_COST_M = 0.04  # for a valve that is visited, and then never opens
SHUT_M = 0.01  # a valve whose outlet always stands this far above its setting is shut
HOUR_AT_TOP = 0.005  # a share of the tank: a full tank shows no slope of its own


@dataclass(frozen=True, eq=False)
class Rows:
    """Each row is in metres, and is kept when it is not above 0."""

    hard: Floats  # what would newly fail
    tanks: Floats  # their goals and reserves
    goals: Floats  # the points' weighted misses, one row for each side
    mean: Floats  # the mean pressure, if the study asks for the lowest; else empty

    @property
    def parts(self) -> tuple[Floats, ...]:
        return self.hard, self.tanks, self.goals, self.mean


@dataclass(frozen=True, eq=False)
class Standing:
    settings_m: Floats
    rows: Rows | None  # None if EPANET could not solve what it solves today
    rank: tuple[float, bool, float]  # the lowest is the best: the breach, whether a tank misses, and the cost
    shut_by_m: Floats  # how far each valve must rise before it opens at some time

    @property
    def is_safe(self) -> bool:
        return self.rank[0] == 0

    @property
    def meets_all(self) -> bool:
        rows = self.rows
        if rows is None or not self.is_safe or self.rank[1] or rows.mean.size:
            return False
        return bool(rows.goals.max(initial=0.0) < MEASURABLE_M)


class Judge:
    def __init__(self, inspector: Inspector, limits: ValveLimits) -> None:
        self._inspector, self._limits, self._simulator = inspector, limits, inspector.simulator
        self._today = today = inspector.today
        self._with_days = bool(today.run and today.run.complete)
        self.has_tank_goals = self._with_days and any(tank.goal.has_goal for tank in inspector.tanks)
        self._scoring = scoring = self._simulator.scoring
        self._wanted = ~np.isnan(scoring.goal_m) & ~np.isnan(self._statistics(today)[0][:, STATISTIC_OF_GOAL])
        self._limits_today_m = self._misses(self._statistics(today)[0]).clip(0)
        # The recommender's own floor holds in the scenarios; the days must not go below it, or below today.
        self._floor_m = self._simulator.study.min_pressure_m
        self._lowest_today_m = pressure_range(today.moments.pressure_m)[0]

    def passes(self, settings_m: Floats) -> bool:
        screening = self._screen(settings_m)
        return screening.evaluation.shortfall_m <= self._today.evaluation.shortfall_m + 5 * NOISE and not any(
            finding.newly_fails(self._today.findings[key]) for key, finding in screening.findings.items()
        )

    def __call__(self, settings_m: Floats) -> Standing:
        screening, simulator = self._screen(settings_m), self._simulator
        outlet_m = screening.moments.pressure_m[:, simulator.network.end[simulator.solver.valves]]
        shut_by_m = np.nan_to_num(pressure_range(outlet_m)[0] - settings_m).clip(0)
        if not self._is_comparable(screening):
            return Standing(settings_m, None, (np.inf, True, np.inf), shut_by_m)
        rows = self._rows(screening)
        breach_m = float(rows.hard.max(initial=0.0))
        tanks_m = float(rows.tanks[rows.tanks > NOISE].sum())
        moves_m = np.abs(settings_m - self._limits.current_m)
        cost = (
            TANK_COST * tanks_m
            + rows.goals.max(initial=0.0)
            + OTHER_MISS_COST * rows.goals.clip(0).sum()
            + rows.mean.sum()
            + VISIT_COST_M * self._limits.changed(settings_m).sum()
            + IDLE_COST_M * (self._limits.changed(settings_m) & (shut_by_m > SHUT_M)).sum()
            + MOVE_COST * moves_m.sum()
        )
        return Standing(settings_m, rows, (breach_m * (breach_m > NOISE), tanks_m > 0, float(cost)), shut_by_m)

    def _screen(self, settings_m: Floats) -> Screening:
        settings = dict(zip(self._simulator.current_m, settings_m.tolist(), strict=True))
        return self._inspector.screen(settings)

    def _is_comparable(self, screening: Screening) -> bool:
        for key, finding in screening.findings.items():
            today = self._today.findings[key]
            if finding.at_least == "failed" != today.at_least or (today.ids and not finding.ids):
                return False
            if not today.ids and finding.newly_fails(today):  # today gives no rows to hold it by
                return False
        fire, fire_today = screening.findings["fire-flow"], self._today.findings["fire-flow"]
        return screening.evaluation.trusted and fire.past_warning.sum() <= fire_today.past_warning.sum()

    def _rows(self, screening: Screening) -> Rows:
        today = self._today
        hard = [screening.findings[key].past_today(found) for key, found in today.findings.items() if found.ids]
        if (caps := today.findings["flow-caps"]).ids:  # the check lets a broken cap get a little worse; a plan may not
            hard.append(screening.findings["flow-caps"].past_failing - caps.past_failing.clip(0))
        if self._floor_m is not None and self._scoring.floor_m is not None:
            customers = self._simulator.network.is_customer
            in_scenarios_m = np.nan_to_num(screening.evaluation.pressure_m, nan=0.0)
            hard.append((self._scoring.floor_m - in_scenarios_m).max(axis=0)[customers])
            lowest_m = pressure_range(screening.moments.pressure_m)[0]
            hard.append((np.minimum(self._floor_m, self._lowest_today_m) - lowest_m)[customers])
        statistics_m, also_m = self._statistics(screening)
        goals = [self._misses(statistics_m)]
        if not self._scoring.by_goals:
            hard.append(goals[0] - self._limits_today_m)
            goals = [goals[0] * MENDING_COST]  # a limit that today breaks is mended before the pressure is lowered
        if also_m is not None:
            goals.append(self._misses(also_m, limits_only=True))
        tanks = []
        if self._with_days and screening.run:
            tanks = [screening.findings["tank-reserve"].past_failing, *map(_tank_rows, screening.run.tanks)]
        mean_m = [] if self._scoring.by_goals else [self._mean_m(screening)]
        return Rows(_joined(hard), _joined(tanks), np.concatenate(goals), np.array(mean_m))

    def _statistics(self, screening: Screening) -> tuple[Floats, Floats | None]:
        """Each point's min, avg and max where its goals are judged, and on the last day if that is not the same."""
        points = screening.evaluation.points
        in_scenarios_m = np.reshape([(point.min_m, point.avg_m, point.max_m) for point in points], (-1, 3))
        if not self._with_days or not (run := screening.run):
            return in_scenarios_m, None
        nodes = self._scoring.nodes
        lowest_m, highest_m = (side[nodes] for side in last_day_range(run))
        mean_m = last_day_mean(run)[nodes]
        last_day_m = np.column_stack([lowest_m, mean_m, highest_m])
        return (last_day_m, None) if self.has_tank_goals else (in_scenarios_m, last_day_m)

    def _misses(self, statistics_m: Floats, *, limits_only: bool = False) -> Floats:
        scoring = self._scoring
        above_m = np.nan_to_num(statistics_m)[:, STATISTIC_OF_GOAL] - scoring.goal_m
        wanted = self._wanted & (np.arange(5) >= AT_LEAST * limits_only)
        sides = ((scoring.weight_above, above_m), (scoring.weight_below, -above_m))
        return np.concatenate([(weight * miss_m)[wanted & (weight > 0)] for weight, miss_m in sides])

    def _mean_m(self, screening: Screening) -> float:
        if not self.has_tank_goals or not (run := screening.run):
            return screening.evaluation.mean_pressure_m
        pressure_m = run.moments.pressure_m[run.on_last_day][-24:]
        weight = self._scoring.node_weight * ~np.isnan(pressure_m)
        return float(np.nansum(weight * pressure_m) / weight.sum())


def _joined(rows: list[Floats]) -> Floats:
    return np.asarray(np.nan_to_num(np.concatenate([[], *rows]), nan=-FAR_M).clip(-FAR_M, FAR_M))


def _tank_rows(tank: TankHistory) -> Floats:
    """Its goals, and the fall that would take it to its reserve after the run has ended."""
    misses = {name: miss - GOAL_ROUNDING / 2 for name, miss in tank.goal_misses().items()}
    if misses.get("at_most", 0.0) > 0:
        misses["at_most"] += HOUR_AT_TOP * float((tank.hourly[-24:] > 1 - AT_LIMIT).sum())
    return np.array([SHARE_SCALE_M * miss for miss in (*misses.values(), tank.tank.reserve_full - tank.lowest_ahead)])
