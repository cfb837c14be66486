import pytest

from steadyhead.engines.inp.energy import energy_price_per_kwh
from tests.engines.inp.samples import hill

PUMPS = "[PUMPS]\n A Lake Top POWER 5\n B Lake Top POWER 5\n[PATTERNS]\n Night 0.5 1\n Night 0.5 1\n[ENERGY]\n"


@pytest.mark.parametrize(
    ("rows", "price"),
    [
        ("Global Price 0\n Demand Charge 9", None),
        ("global price 0.2", 0.2),
        ("Global Price 0.2\n Global Pattern Night", 0.15),
        ("Global Price 0.2\n Pump A Price 0.4\n Pump A Pattern Night", 0.25),
        ("Pump B Price 0.3\n Pump Gone Price 7\n Global Pattern Gone\n Global Price dear", 0.3),
    ],
)
def test_the_price_is_the_mean_of_what_the_pumps_pay(rows, price):
    assert energy_price_per_kwh(hill(add=PUMPS + rows).encode()) == pytest.approx(price)
