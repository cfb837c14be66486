from dataclasses import astuple, replace

import pytest

from steadyhead.core.errors import InputError
from steadyhead.engines.savings import Assumptions, Pressures, Range, estimate

MILLION_M3_A_YEAR = 1e6 / (365.25 * 86_400)
ASSUMED = Assumptions(
    leakage_share=Range(0.1, 0.2, 0.3),
    leakage_exponent=Range(0.5, 1.0, 1.5),
    burst_factor=Range(0.0, 1.4, 2.8),
    bursts_per_year=50,
    water_cost_per_m3=2,
    repair_cost=1000,
)


def test_a_tenth_less_pressure_saves_5_to_15_per_cent_of_the_leakage():
    saved = estimate(Pressures(50, 80), Pressures(45, 76), MILLION_M3_A_YEAR, ASSUMED)

    # √0.9 = 0.948683 and 0.9^1.5 = 0.853815. The highest pressure falls by 5 %.
    assert astuple(saved.leakage_cut) == pytest.approx((0.051317, 0.1, 0.146185), abs=1e-6)
    assert astuple(saved.water_m3) == pytest.approx((5131.7, 20_000, 43_855.5), abs=0.1)
    assert astuple(saved.bursts) == pytest.approx((0, 3.5, 7))
    assert astuple(saved.money) == pytest.approx((10_263.4, 43_500, 94_711), abs=0.2)


def test_a_rise_is_a_cost_and_its_range_still_runs_from_low_to_high():
    saved = estimate(Pressures(50, 80), Pressures(60.5, 88), MILLION_M3_A_YEAR, ASSUMED)

    # 1.21 to the powers 1.5, 1 and 0.5 is 1.331, 1.21 and 1.1.
    assert astuple(saved.water_m3) == pytest.approx((-99_300, -42_000, -10_000))
    assert astuple(saved.bursts) == pytest.approx((-14, -7, 0))
    assert astuple(saved.money) == pytest.approx((-212_600, -91_000, -20_000))


def test_less_leakage_with_a_higher_peak_may_go_either_way():
    saved = estimate(Pressures(50, 80), Pressures(45, 88), MILLION_M3_A_YEAR, ASSUMED)

    assert astuple(saved.money) == pytest.approx((10_263.4 - 14_000, 40_000 - 7000, 87_711), abs=0.2)


def test_no_more_bursts_are_saved_than_there_are():
    saved = estimate(Pressures(50, 80), Pressures(25, 40), 0.0, replace(ASSUMED, bursts_per_year=10))

    assert astuple(saved.bursts) == pytest.approx((0, 7, 10))


@pytest.mark.parametrize("metres", [0, -3, float("nan"), float("inf")])
def test_a_pressure_that_gives_no_ratio_is_refused(metres):
    with pytest.raises(InputError, match="above zero"):
        estimate(Pressures(50, 80), Pressures(metres, 80), 0.1, ASSUMED)
