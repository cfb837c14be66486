"""[OPTIONS] and [TIMES]."""

from dataclasses import dataclass

from steadyhead.core.units import METRES_PER, PressureUnit
from steadyhead.engines.inp.document import Document
from steadyhead.engines.inp.review import Review, RowError, shortened
from steadyhead.engines.inp.rows import Row, keyword
from steadyhead.engines.inp.values import Sign, number, read_time

MAX_TRIALS = 1000
US_FLOW_UNITS = ("CFS", "GPM", "MGD", "IMGD", "AFD")
_FLOW_UNITS = (*US_FLOW_UNITS, "LPS", "LPM", "MLD", "CMH", "CMD", "CMS")
_PRESSURE_UNITS: dict[str, PressureUnit] = {"PSI": "psi", "KPA": "kPa", "METERS": "m", "BAR": "bar", "FEET": "ft"}
_HEADLOSS = {"H-W": "Hazen-Williams", "D-W": "Darcy-Weisbach", "C-M": "Chezy-Manning"}
_SYNONYMS: dict[str, str] = {"SI": "LPS", "L/S": "LPS", "M3/H": "CMH", "M": "METERS", "METRES": "METERS", "FT": "FEET"}
_SYNONYMS |= {spelling: code for code, name in _HEADLOSS.items() for spelling in (name.upper(), code[::2])}

# Each option's full name, by the first letters of its words. Longer names come before their own first word.
_OPTION_NAMES: dict[tuple[str, ...], str] = {
    ("PRESSURE", "EXP"): "Pressure Exponent",
    ("DEMAND", "MODEL"): "Demand Model",
    ("DEMAND", "MULT"): "Demand Multiplier",
    ("EMIT", "BACK"): "Backflow Allowed",
    ("BACK", "ALLOW"): "Backflow Allowed",
    ("EMIT", "EXP"): "Emitter Exponent",
    ("SPEC", "GRAV"): "Specific Gravity",
    ("SPEC", "VISC"): "Viscosity",
    ("SPEC", "DIFF"): "Diffusivity",
    ("MINI", "PRES"): "Minimum Pressure",
    ("REQ", "PRES"): "Required Pressure",
    ("UNIT",): "Units",
    ("PRESSURE",): "Pressure",
    ("HEADL",): "Headloss",
    ("QUAL",): "Quality",
    ("UNBA",): "Unbalanced",
    ("PATT",): "Pattern",
    ("VISC",): "Viscosity",
    ("DIFF",): "Diffusivity",
    ("TRIAL",): "Trials",
    ("ACCU",): "Accuracy",
    ("TOLER",): "Tolerance",
    **{(name,): name for name in ("HTOL", "QTOL", "RQTOL", "CHECKFREQ", "MAXCHECK", "DAMPLIMIT")},
    **{(name,): name for name in ("FLOWCHANGE", "HEADERROR")},
}
_CHOICES = {
    "Units": _FLOW_UNITS,
    "Pressure": tuple(_PRESSURE_UNITS),
    "Headloss": tuple(_HEADLOSS),
    "Demand Model": ("DDA", "PDA"),
    "Backflow Allowed": ("YES", "NO"),
}
_MAY_BE_ZERO = (
    *("Pressure Exponent", "Minimum Pressure", "Required Pressure", "Diffusivity", "Tolerance"),
    *("DAMPLIMIT", "FLOWCHANGE", "HEADERROR"),
)
_TIME_NAMES = {
    ("PATT", "TIME"): "Pattern Timestep",
    ("PATT", "STAR"): "Pattern Start",
    ("REPO", "TIME"): "Report Timestep",
    ("REPO", "STAR"): "Report Start",
    ("DURA",): "Duration",
    ("HYDR",): "Hydraulic Timestep",
    ("QUAL",): "Quality Timestep",
    ("RULE",): "Rule Timestep",
    ("STAR",): "Start ClockTime",
}


@dataclass(frozen=True)
class Options:
    flow_units: str
    pressure_unit: PressureUnit
    headloss: str
    specific_gravity: float

    @property
    def us_units(self) -> bool:
        return self.flow_units in US_FLOW_UNITS

    @property
    def metres_per_setting(self) -> float:
        """Metres of head in one unit of a PRV's setting. Only true pressures depend on the water's weight."""
        gravity = 1.0 if self.pressure_unit in ("m", "ft") else self.specific_gravity
        return METRES_PER[self.pressure_unit] / gravity


def clean_options(document: Document, review: Review) -> Options:
    given: dict[str, Row] = {}  # each row holds the option's values only

    def read(row: Row) -> None:
        name, values = _named(row, _OPTION_NAMES)
        if name is None:
            _leave_out(row, review)
        elif values.fields and values.fields[0]:
            _clean_value(name, values)
            if name in given and given[name].fields != values.fields:
                review.warn("Options given twice take their last value, as in EPANET: {}.", row.line, name)
            given[name] = values

    review.checked(document.rows["OPTIONS"], read)
    _check_pressure_limits(given, review)
    _check_references(given, document, review)
    document.rows["OPTIONS"] = [Row(row.line, [*name.split(), *row.fields]) for name, row in sorted(given.items())]

    value = {name: row.fields[0] for name, row in given.items()}
    flow_units = value.get("Units", "GPM")
    usual = "PSI" if flow_units in US_FLOW_UNITS else "METERS"
    pressure = value.get("Pressure", usual)
    if "Units" not in value:
        review.warn("The model names no units, so EPANET's defaults apply: GPM, feet, inches and psi.")
    if pressure != usual and (usual == "PSI" or pressure == "PSI"):
        review.warn(
            f"Pressures and PRV settings are read in {_PRESSURE_UNITS[pressure]}, as the model says, though its flows "
            f"are in {flow_units}. EPANET before 2.3 would read them in {_PRESSURE_UNITS[usual]}.",
            given["Pressure"].line,
        )
    headloss = _HEADLOSS[value.get("Headloss", "H-W")]
    return Options(flow_units, _PRESSURE_UNITS[pressure], headloss, float(value.get("Specific Gravity", 1)))


def clean_times(document: Document, review: Review) -> None:
    given: dict[str, Row] = {}
    seconds: dict[str, int] = {}

    def read(row: Row) -> None:
        name, values = _named(row, _TIME_NAMES)
        if name is None:
            if not keyword(row.fields[0], "STAT", "MINI"):
                raise RowError(f'"{shortened(" ".join(row.fields))}" is not a time option that EPANET knows.')
            return
        while values.fields and keyword(values.fields[0], "TIME", "STEP", "CLOCK"):
            del values.fields[0]
        if values.fields:
            seconds[name], time = read_time(values.fields)
            given[name] = Row(row.line, [*name.split(), *time])

    review.checked(document.rows["TIMES"], read)
    steps = [seconds.get(f"{name} Timestep") or 3600 for name in ("Hydraulic", "Pattern", "Report")]
    if min(steps) < 10 and not seconds.get("Rule Timestep"):
        # EPANET would take a tenth of the step, in whole seconds, and divide by it.
        given["Rule Timestep"] = Row(0, ["Rule", "Timestep", "0:00:01"])
    document.rows["TIMES"] = list(given.values())


def _named(row: Row, names: dict[tuple[str, ...], str]) -> tuple[str | None, Row]:
    for words, name in names.items():
        if len(row.fields) >= len(words) and all(map(keyword, row.fields, words)):
            return name, Row(row.line, row.fields[len(words) :])
    return None, row


def _leave_out(row: Row, review: Review) -> None:
    written, last = " ".join(row.fields), row.fields[-1].upper()
    if keyword(row.fields[0], "HYDR", "MAP", "VERI"):
        review.note("Options that name other files were left out: {}.", row.line, row.fields[0])
    elif last in _FLOW_UNITS or last in _HEADLOSS or keyword(row.fields[0], "DEMAND", "EMIT", "SPEC", "MINI", "REQ"):
        # To go on without it would change every result.
        raise RowError(f'"{shortened(written)}" is not an option that EPANET knows. Check its spelling.')
    elif not keyword(row.fields[0], "SEGM"):
        review.warn("Options that EPANET does not know were left out: {}.", row.line, written)


def _clean_value(name: str, values: Row) -> None:
    first = values.fields[0]
    if name in _CHOICES:
        if not (choice := keyword(_SYNONYMS.get(first.upper(), first), *_CHOICES[name])):
            raise RowError(f'{name} cannot be "{shortened(first)}". Use one of {", ".join(_CHOICES[name])}.')
        values.fields = [choice]
    elif name == "Unbalanced":
        if not keyword(first, "STOP", "CONT"):
            raise RowError(f'Unbalanced cannot be "{shortened(first)}". Use STOP or CONTINUE.')
        extra = number(values, 1, "number of extra trials") if len(values.fields) > 1 else 0
        values.fields = ["STOP"] if keyword(first, "STOP") else ["CONTINUE", f"{max(0, min(extra, MAX_TRIALS)):.0f}"]
    elif name == "Quality":
        limit = None if keyword(first, "TRACE") else 8 if not "".join(values.fields).isascii() else 20
        values.fields = [field[:limit] for field in values.fields[:2] if field]
    elif name == "Pattern":
        del values.fields[1:]
    else:
        sign: Sign = "not negative" if name in _MAY_BE_ZERO else "positive"
        value = number(values, 0, f"option {name}", sign)
        del values.fields[1:]
        if name in ("Trials", "CHECKFREQ", "MAXCHECK"):
            values.fields = [str(int(max(1, min(value, MAX_TRIALS))))]


def _check_pressure_limits(given: dict[str, Row], review: Review) -> None:
    required, minimum = given.get("Required Pressure"), given.get("Minimum Pressure")
    if required and float(required.fields[0]) - (float(minimum.fields[0]) if minimum else 0) < 0.1:
        if "Demand Model" in given and given["Demand Model"].fields == ["PDA"]:
            review.fault(required.line, "Required Pressure must be at least 0.1 above Minimum Pressure.")
        del given["Required Pressure"]


def _check_references(given: dict[str, Row], document: Document, review: Review) -> None:
    pattern = given.get("Pattern")
    if pattern and pattern.fields[0] not in {row.fields[0] for row in document.rows["PATTERNS"]}:
        if pattern.fields[0] != "1":  # EPANET writes "Pattern 1" into every file
            message = "The default demand pattern {} is not defined, so demands that name no pattern are constant."
            review.warn(message, pattern.line, pattern.fields[0])
        pattern.fields = [pattern.fields[0].encode()[:31].decode(errors="ignore")]
    quality = given.get("Quality")
    if quality and keyword(quality.fields[0], "TRACE"):
        nodes = {row.fields[0] for row in document.of("JUNCTIONS", "RESERVOIRS", "TANKS")}
        quality.fields[0] = "TRACE"
        if quality.fields[-1] not in nodes:
            review.note("The source trace was switched off, as its node is not defined.", quality.line)
            del given["Quality"]
