"""Reserves, turnover and pump energy, from the simulation of several days."""

import numpy as np

from steadyhead.core.words import counted
from steadyhead.engines.hydraulics.network import Network
from steadyhead.engines.hydraulics.toolkit import EN
from steadyhead.engines.safety.finding import NOISE, Finding, never, others, skipped
from steadyhead.engines.safety.multiday import DaysRun
from steadyhead.engines.safety.tank_history import AT_LIMIT, GOAL_ROUNDING, TankHistory
from steadyhead.engines.study.safety import SafetyLimits
from steadyhead.engines.study.wording import Wording

SHARE_SCALE_M = 10.0  # a whole tank weighs as much as this shortfall of pressure
FAST_FALL_A_DAY = 0.03
LEAST_RISE_KWH = 1.0
NO_TANKS = "The model has no tanks."


def unfinished(run: DaysRun) -> str:
    return f"The simulation of {counted(run.hours // 24, 'day')} gave no result to trust: {run.failure}."


def tank_reserve(run: DaysRun | None, words: Wording) -> Finding:
    if run is None or not run.complete:
        return skipped(NO_TANKS if run is None else unfinished(run))
    tanks = run.tanks
    reached_h = np.array([np.inf if tank.hours_to_reserve is None else tank.hours_to_reserve for tank in tanks])
    past_failing = SHARE_SCALE_M * np.array([_below_reserve(tank) for tank in tanks])
    falling = [
        max(tank.tank.reserve_full - tank.lowest_ahead, tank.fall_a_day - FAST_FALL_A_DAY) if tank.fall_a_day else -1.0
        for tank in tanks
    ]
    past_warning = np.where(reached_h == 0, 1.0, SHARE_SCALE_M * np.array(falling))

    def detail(place: int) -> str:
        tank, reserve = tanks[place], f"its reserve of {words.length(tanks[place].tank.reserve_m)}"
        if reached_h[place] == 0:
            ending = "does not stay above it" if past_failing[place] > NOISE else "then recovers"
            return f"starts at or below {reserve}, and {ending}"
        if np.isfinite(reached_h[place]):
            return f"reaches {reserve} after {words.duration(reached_h[place])}"
        lowest = f"falls to {words.share(tank.full.min())} full"
        if not tank.fall_a_day:
            return f"{lowest}, against {reserve} ({words.share(tank.tank.reserve_full)})"
        ahead = f", and is heading for {reserve}" if tank.lowest_ahead < tank.tank.reserve_full else ""
        return f"{lowest}, is still losing {words.share(tank.fall_a_day)} a day at the end{ahead}"

    ids = [tank.tank.id for tank in tanks]
    if (fails := past_failing > NOISE).any():
        worst = int(np.where(fails, reached_h, np.inf).argmin())
        summary = f"{words.node(ids[worst])} {detail(worst)}."
        summary += f" In all, {fails.sum()} tanks reach their reserve." if fails.sum() > 1 else ""
    elif past_warning.max() > NOISE:
        worst = int(past_warning.argmax())
        summary = f"{words.node(ids[worst])} {detail(worst)}."
    else:
        worst = int(np.argmax([tank.fall_a_day for tank in tanks] if max(falling) > -1 else past_failing))
        summary = f"Every tank stays above its reserve for {counted(run.hours // 24, 'day')}. "
        summary += f"{words.node(ids[worst])} {detail(worst)}."
    return Finding(summary, "node", ids, past_warning, past_failing, detail)


def _below_reserve(tank: TankHistory) -> float:
    """A tank that starts in its reserve is judged by the last day. Time spent empty counts as a further fall."""
    judged = tank.last_day if tank.hours_to_reserve == 0 else tank.full
    empty = (tank.hourly[1:] <= tank.tank.full(tank.tank.levels_m[:1]) + AT_LIMIT).mean()
    return float(tank.tank.reserve_full - judged.min() + 2 * AT_LIMIT + (empty if tank.hours_to_reserve else 0.0))


def tank_turnover(run: DaysRun | None, limits: SafetyLimits, words: Wording) -> Finding:
    if run is None or not run.complete:
        return skipped(NO_TANKS if run is None else unfinished(run))
    ids = [tank.tank.id for tank in run.tanks]
    turnover = np.array([tank.turnover for tank in run.tanks])
    goals = [tank.tank.goal.turnover for tank in run.tanks]
    wanted = np.array([limits.least_turnover if goal is None else goal for goal in goals])
    past = SHARE_SCALE_M * (wanted - turnover - GOAL_ROUNDING)

    def detail(place: int) -> str:
        return f"exchanges {100 * turnover[place]:.1f} % of its water a day, against {words.share(wanted[place])}"

    worst = int(past.argmax())
    summary = f"{words.node(ids[worst])} {detail(worst)}"
    if past[worst] > NOISE:
        summary += f", so its water may go stale.{others(past, 'tank')}"
    else:
        summary = f"Every tank turns over enough. The nearest: {summary}."
    return Finding(summary, "node", ids, past, never(len(ids)), detail)


def pump_energy(run: DaysRun, today: DaysRun, network: Network, limits: SafetyLimits) -> Finding:
    ids = [network.link_ids[link] for link in np.flatnonzero(network.link_type == EN.EN_PUMP).tolist()]
    if not ids or not run.complete:
        return skipped(unfinished(run) if ids else "The model has no pumps.")
    used_kwh, before_kwh = run.energy_kwh_a_day, today.energy_kwh_a_day
    total_kwh, rise_kwh = used_kwh.sum(), used_kwh.sum() - before_kwh.sum()
    summary = f"The pumps use {total_kwh:,.0f} kWh a day"
    if not today.complete:
        return skipped(f"{summary}, but today's run gave no figure to compare it with.")
    if run is not today and abs(rise_kwh) >= max(LEAST_RISE_KWH, 0.005 * before_kwh.sum()):
        change = f"{abs(rise_kwh):,.0f} kWh"
        change += f" ({abs(rise_kwh) / before_kwh.sum() * 100:.0f} %)" if before_kwh.sum() >= LEAST_RISE_KWH else ""
        summary += f", {change} {'more' if rise_kwh > 0 else 'less'} than today"
    warns = rise_kwh > max(LEAST_RISE_KWH, limits.energy_rise * before_kwh.sum())
    return Finding(
        f"{summary}.",
        "link",
        ids,
        (used_kwh - before_kwh - 0.05 * rise_kwh / len(ids)) if warns else never(len(ids)),
        never(len(ids)),
        lambda place: f"{used_kwh[place]:,.0f} kWh a day, against {before_kwh[place]:,.0f} today",
    )
