"""What a linearised network does with new settings, once each valve has found its state: closed, active or open."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from steadyhead.engines.hydraulics.linearisation import Linearisation
from steadyhead.engines.hydraulics.state import ACTIVE, CLOSED, OPEN
from steadyhead.engines.hydraulics.toolkit import Bools, Floats, Ints

MOST_SWITCHES = 12
FREE_SWITCHES = 5  # after these, one valve switches at a time, which breaks cycles
HEAD_TOLERANCE_M = 2e-4
FLOW_TOLERANCE_M3S = 3e-6


@dataclass(frozen=True, eq=False)
class Response:
    model: Linearisation
    settings_m: Floats
    state: Ints
    added_loss_m: Floats  # Δη

    @cached_property
    def pressure_m(self) -> Floats:
        return self.model.pressure_m + _times(self.model.pressure_slope, self.added_loss_m)

    @cached_property
    def outlet_m(self) -> Floats:
        return self.model.outlet_m + _times(self.model.outlet_slope, self.added_loss_m)

    @property
    def mean_m(self) -> float:
        return float(self.model.mean_m.sum() + (self.model.mean_slope * self.added_loss_m).sum())

    @property
    def is_working(self) -> Bools:
        """The valves whose setting has an effect in some scenario."""
        return np.asarray(((self.state == ACTIVE) & self.model.regulates).any(axis=0))

    @cached_property
    def loss_gradient(self) -> Floats:
        """dη/d(setting), while no valve changes state."""
        follows = (self.state == ACTIVE) & self.model.regulates
        rows, valves = np.arange(len(self.state))[:, None], np.arange(self.state.shape[1])
        return np.asarray(np.linalg.inv(self.model.state_slopes[rows, self.state, valves]) * follows[:, None, :])

    @cached_property
    def pressure_gradient(self) -> Floats:
        return self.model.pressure_slope @ self.loss_gradient

    @property
    def mean_gradient(self) -> Floats:
        return np.asarray(np.einsum("sv,svw->w", self.model.mean_slope, self.loss_gradient))


def respond(model: Linearisation, settings_m: Floats, guess: Ints | None = None) -> Response:
    """Solve with guessed states, switch the valves that contradict theirs, and repeat, much as EPANET does."""
    state = (model.state if guess is None else guess).copy()
    added_m = np.zeros(state.shape)
    rows, valves = np.arange(len(state)), np.arange(state.shape[1])
    # Scenario by state by valve: how far the flow, the loss and the outlet's pressure are from what each state holds.
    gap = np.stack([-model.flow_m3s, -model.loss_m, settings_m - model.outlet_m], axis=1)
    for switches in range(MOST_SWITCHES):
        now, regulates, slopes, left = state[rows], model.regulates[rows], model.state_slopes[rows], gap[rows]
        chosen = np.arange(len(rows))[:, None], now, valves
        added = np.linalg.solve(slopes[chosen], (left[chosen] * regulates)[:, :, None])
        added_m[rows] = added[:, :, 0]
        left -= (slopes @ added[:, None])[..., 0]
        following = _next_state(now, -left[:, CLOSED], -left[:, OPEN], left[:, ACTIVE])
        wrong = (following != now) & regulates
        if not (unsettled := wrong.any(axis=1)).any() or switches == MOST_SWITCHES - 1:
            break
        if switches >= FREE_SWITCHES:
            wrong &= wrong.cumsum(axis=1) == 1
        state[rows] = np.where(wrong, following, now)
        rows = rows[unsettled]
    return Response(model, settings_m, state, added_m)


def _next_state(state: Ints, flow_m3s: Floats, loss_m: Floats, below_setting_m: Floats) -> Ints:
    flowing = np.where(loss_m < below_setting_m, OPEN, ACTIVE)
    is_closed, slack_m = state == CLOSED, np.minimum(loss_m, below_setting_m)
    switches = np.where(is_closed, slack_m > HEAD_TOLERANCE_M, slack_m < -HEAD_TOLERANCE_M)
    return np.where(~is_closed & (flow_m3s < -FLOW_TOLERANCE_M3S), CLOSED, np.where(switches, flowing, state))


def _times(slope: Floats, change: Floats) -> Floats:
    return (slope @ change[:, :, None])[:, :, 0]
