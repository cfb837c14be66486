"""Whether 04/05 is in April or in May, decided from the whole file."""

import re
from datetime import date, timedelta

import numpy as np

from steadyhead.engines.readings.options import DateOrder, ReadOptions
from steadyhead.engines.readings.results import Ints, Question, Report
from steadyhead.engines.readings.stamps import NONE, ORDERS, Stamps

_HINTS: dict[DateOrder, str] = {
    "dmy": r"\b(?:dd?|tt|jj)[-/.]mm?[-/.][yja]{2}",
    "mdy": r"\bmm?[-/.]dd?[-/.]yy",
    "ymd": r"\byy[-/.]mm[-/.]dd",
}
_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def choose_date_order(
    stamps: Stamps, lines: Ints, heading: str, dashed: bool, options: ReadOptions, report: Report
) -> DateOrder | None:
    """None if all orders give the same dates."""
    matters = (stamps.days != stamps.days[0]).any(axis=0)
    if not matters.any():
        return None
    if options.date_order:
        return options.date_order
    days, lines = dict(zip(ORDERS, stamps.days[:, matters], strict=True)), lines[matters]
    fits = {order: days[order] != NONE for order in ORDERS}
    counts = {order: int(fits[order].sum()) for order in ORDERS}
    span = {order: int(np.ptp(days[order][fits[order]])) for order in ORDERS if counts[order]}
    ranked = sorted(span, key=lambda order: (-counts[order], span[order]))
    hinted = [order for order in ranked if re.search(_HINTS[order], heading.lower())]

    # 17.06.26 could be in 2017, but few write the year first: it needs dashes, or dates that then lie closer.
    rival = next((order for order in ranked if order != "ymd"), None)
    if "ymd" in span and rival and "ymd" not in hinted:
        closer = span["ymd"] < span[rival] or (span["ymd"] == span[rival] and dashed)
        if not closer and counts["ymd"] - counts[rival] <= counts["ymd"] / 100:
            ranked.remove("ymd")
    best, *others = ranked

    for other in others:
        against, proofs = fits[other] & ~fits[best], fits[best] & ~fits[other]
        if against.sum() > proofs.sum() / 20:  # more than slips of the pen
            message = (
                f"Line {lines[proofs][0]} has its date {_WORDS[best]}, but line {lines[against][0]} has it "
                f"{_WORDS[other]}. Choose the order of day and month; the rows that do not fit it are rejected."
            )
            report.questions.append(Question("date_order", message, [best, other]))
            return best
    tied = [best, *(order for order in others if counts[order] == counts[best] and (days[order] != days[best]).any())]
    for order in (*hinted, options.usual_date_order):
        if order in tied:
            return order
    if len(tied) > 1:
        row = int(np.argmax((days[best] != days[tied[1]]) & fits[best]))
        readings = " or ".join(f"{_spelled(int(days[order][row]))} ({_WORDS[order]})" for order in tied)
        message = f"The date on line {lines[row]} could be {readings}. Choose the order of day and month."
        report.questions.append(Question("date_order", message, list(tied)))
    return best


def _spelled(days: int) -> str:
    day = date(1970, 1, 1) + timedelta(days=max(days, 0))
    return f"{day.day} {day:%B %Y}"
