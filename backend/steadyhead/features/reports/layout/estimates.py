"""Changes, their savings, and the assumptions behind them."""

from pydantic import Field

from steadyhead.engines.savings import Pressures, Range, Savings
from steadyhead.features.fields import Schema
from steadyhead.features.networks.models import Network
from steadyhead.features.reports.assumption_schemas import SavingsBasis
from steadyhead.features.reports.layout.parts import (
    ReportCell,
    ReportSection,
    ReportTable,
    ReportTile,
    numbers,
    text,
    words,
)
from steadyhead.features.reports.layout.scales import BURSTS, PERCENT, TENTHS, UNKNOWN, Scale, Scales
from steadyhead.features.reports.schemas import MonthlyReport, ReportedChange
from steadyhead.features.wording import pressure_text

_STATUSES = {"in-field": "Partly done", "done": "Done", "verified": "Verified", "rolled-back": "Rolled back"}
_HUNDREDTHS = Scale(decimals=2)


class SavingsOut(Schema):
    savings: Savings
    basis: SavingsBasis
    summary: str
    tiles: list[ReportTile] = Field(description="Water, bursts and money, in the network's units.")
    assumptions: ReportTable


def explained(
    savings: Savings, basis: SavingsBasis, before: Pressures, after: Pressures, network: Network
) -> SavingsOut:
    scales = Scales.of(network, basis.currency)

    def move(from_m: float, to_m: float) -> str:
        old, new = scales.pressure.number(from_m), scales.pressure.text(to_m)
        return f"stays at {new}" if old == scales.pressure.number(to_m) else f"goes from {old} to {new}"

    summary = (
        f"In the model, the average pressure over all pipes {move(before.mean_m, after.mean_m)}, "
        f"and the highest at a customer {move(before.highest_m, after.highest_m)}."
    )
    return SavingsOut(
        savings=savings,
        basis=basis,
        summary=" ".join([summary, *_placeholders(basis)]),
        tiles=[
            _estimate_tile("Water saved a year", "More water lost a year", savings.water_m3, scales.volume),
            _estimate_tile("Fewer bursts a year", "More bursts a year", savings.bursts, BURSTS),
            _estimate_tile("Money saved a year", "Added cost a year", savings.money, scales.money),
        ],
        assumptions=_assumptions(basis, scales),
    )


def money_tile(report: MonthlyReport, scales: Scales) -> ReportTile:
    if report.saved_in_month is None:
        return ReportTile(label="Money saved, estimated", value=UNKNOWN, notes=["No change has been made yet"])
    tile = _estimate_tile("Money saved, estimated", "Added cost, estimated", report.saved_in_month.money, scales.money)
    if ahead := report.saved_in_year_ahead:
        verb = "cost" if ahead.money.likely < 0 else "save"
        tile.notes.append(f"These settings {verb} about {scales.money.text(abs(ahead.money.likely))} a year")
    tile.notes += ["Rests on placeholders"] if _placeholders(report.basis) else []
    return tile


def changes_section(report: MonthlyReport, network: Network, scales: Scales) -> ReportSection:
    if not report.changes:
        return ReportSection(title="Changes", sentences=["No change order moved a valve in this month."])

    def row(change: ReportedChange) -> list[ReportCell]:
        unit, money = network.pressure_unit, change.savings.money if change.savings else None
        valves = (f"{v.name} {pressure_text(v.from_m, unit)} → {pressure_text(v.to_m, unit)}" for v in change.valves)
        status = _STATUSES.get(change.status, change.status)
        return [
            ReportCell(text=change.title, page=f"changes/{change.order_id}"),
            text(scales.when(change.at)),
            text("; ".join(valves)),
            text(change.approved_by),
            text(f"{status}. {change.verdict}" if change.verdict else status),
            scales.pressure.cell(change.mean_pressure_change_m),
            scales.money.cell(money.likely if money else None),
            text(scales.money.span(money) if money else UNKNOWN),
        ]

    table = ReportTable(
        name="Changes made",
        columns=[
            *words("Order"),
            *words("Set on", "Valves", "Approved by", minor=True),
            *words("Result"),
            *numbers(f"Zone pressure change, {scales.pressure.name}", minor=True),
            *numbers(f"Saved a year, {scales.money.name}"),
            *words("Range"),
        ],
        rows=[row(change) for change in report.changes],
        footnote="The change in pressure is simulated, and the saving is an estimate. Below zero is a cost.",
    )
    return ReportSection(title="Changes", tables=[table])


def savings_section(report: MonthlyReport, scales: Scales) -> ReportSection:
    title, assumptions = "Estimated savings", _assumptions(report.basis, scales)
    periods = {
        "This month": report.saved_in_month,
        "The last 12 months": report.saved_in_twelve_months,
        "A year at these settings": report.saved_in_year_ahead,
    }
    if report.saved_in_month is None:
        sentence = "Savings are counted from the first change order that is carried out. They will rest on these."
        return ReportSection(title=title, sentences=[sentence], tables=[assumptions])
    rows = [
        [text(period), text(label), *map(scale.cell, (amount.likely, amount.low, amount.high))]
        for period, saved in periods.items()
        if saved
        for label, amount, scale in (
            (f"Water, {scales.volume.name}", saved.water_m3, scales.volume),
            ("Bursts", saved.bursts, BURSTS),
            (f"Money, {scales.money.name}", saved.money, scales.money),
        )
    ]
    table = ReportTable(
        name="Savings",
        columns=[*words("Period", "Saved"), *numbers("Likely", "Low", "High")],
        rows=rows,
        footnote="Below zero is a cost: more pressure means more leakage and more bursts.",
    )
    sentence = (
        "These are estimates, not measurements. They count every change order while it was in force, "
        "against the settings before the first."
    )
    return ReportSection(
        title=title, sentences=[" ".join([sentence, *_placeholders(report.basis)])], tables=[table, assumptions]
    )


def _estimate_tile(saving: str, cost: str, amount: Range, scale: Scale) -> ReportTile:
    label, shown = (cost, amount * -1) if amount.likely < 0 else (saving, amount)
    return ReportTile(label=label, value=scale.text(shown.likely), notes=[f"Range {scale.span(shown)}"])


def _placeholders(basis: SavingsBasis) -> list[str]:
    count = sum(source == "placeholder" for name, source in basis.sources.items() if name != "spike_m")
    subject = "One assumption is still a placeholder" if count == 1 else f"{count} assumptions are still placeholders"
    return [f"{subject}, not the utility's own."] if count else []


def _assumptions(basis: SavingsBasis, scales: Scales) -> ReportTable:
    given = basis.assumptions

    def spread(amount: Range, scale: Scale) -> str:
        return f"{scale.text(amount.likely)} ({scale.span(amount)})"

    entries = {
        "supply_m3s": ("Supply to the zone", scales.flow.text(basis.supply_m3s)),
        "leakage_share": ("Leakage, as a share of supply", spread(given.leakage_share, PERCENT)),
        "leakage_exponent": ("Leakage exponent, N1", spread(given.leakage_exponent, _HUNDREDTHS)),
        "bursts_per_year": ("Bursts a year", TENTHS.text(given.bursts_per_year)),
        "burst_factor": ("% fewer bursts for 1 % off the highest pressure", spread(given.burst_factor, _HUNDREDTHS)),
        "water_cost_per_m3": ("Cost of water", scales.water_price.text(given.water_cost_per_m3)),
        "repair_cost": ("Cost of one burst", Scale(basis.currency).text(given.repair_cost)),
        "currency": ("Currency", basis.currency),
    }
    measured = {"supply_m3s": "The inlet meters", "bursts_per_year": "The leak log"}
    stand_ins = {"supply_m3s": ": the model's demand at its start", "bursts_per_year": ": from the length of pipe"}

    def source(name: str) -> str:
        labels = {"yours": "Entered", "measured": measured.get(name, "")}
        return labels.get(basis.sources[name], f"Placeholder{stand_ins.get(name, '')}")

    return ReportTable(
        name="Assumptions",
        columns=words("Assumption", "Value", "From"),
        rows=[[text(label), text(value), text(source(name))] for name, (label, value) in entries.items()],
        footnote="A range takes every assumption at its extreme at once.",
    )
