"""The price of energy that a model's [ENERGY] section gives."""

from statistics import fmean

from steadyhead.engines.inp.document import read_document
from steadyhead.engines.inp.review import Review
from steadyhead.engines.inp.rows import keyword
from steadyhead.engines.inp.values import is_number, number


def energy_price_per_kwh(data: bytes) -> float | None:
    """The mean over the pumps that have a price, each at the mean of its tariff. EPANET writes 0 for no price."""
    document = read_document(data, Review("The model"))
    prices: dict[str | None, float] = {}  # by pump, and under None the global one
    tariffs: dict[str | None, str] = {}
    for row in document.rows["ENERGY"]:
        scope = keyword(row.fields[0], "GLOB", "PUMP")
        if scope and len(row.fields) == (4 if scope == "PUMP" else 3):
            pump = row.fields[1] if scope == "PUMP" else None
            if keyword(row.fields[-2], "PRICE") and is_number(row.fields[-1]):
                prices[pump] = max(number(row, len(row.fields) - 1, "price"), 0)
            elif keyword(row.fields[-2], "PATT"):
                tariffs[pump] = row.fields[-1]
    factors: dict[str | None, list[float]] = {name: [] for name in tariffs.values()}
    for row in document.rows["PATTERNS"]:
        if row.fields[0] in factors:
            factors[row.fields[0]] += [number(row, index, "multiplier") for index in range(1, len(row.fields))]
    paid = [
        (prices.get(pump) or prices.get(None, 0)) * fmean(factors.get(tariffs.get(pump) or tariffs.get(None)) or [1])
        for pump in (row.fields[0] for row in document.rows["PUMPS"])
    ]
    return fmean(priced) if (priced := [price for price in paid if price > 0]) else None
