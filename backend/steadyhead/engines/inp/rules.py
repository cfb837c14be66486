"""[RULES]."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from steadyhead.engines.inp.document import Document
from steadyhead.engines.inp.review import Review, RowError, shortened
from steadyhead.engines.inp.rows import Row, keyword
from steadyhead.engines.inp.values import number, read_time, require

_CLAUSES = ("RULE", "IF", "AND", "OR", "THEN", "ELSE", "PRIO", "DISABLED")
# The part of a rule that a clause opens or continues, by the part before it.
_NEXT_PART = {
    ("RULE", "IF"): "IF",
    ("IF", "AND"): "IF",
    ("IF", "OR"): "IF",
    ("IF", "THEN"): "THEN",
    ("THEN", "AND"): "THEN",
    ("THEN", "ELSE"): "ELSE",
    ("ELSE", "AND"): "ELSE",
    ("THEN", "PRIO"): "PRIO",
    ("ELSE", "PRIO"): "PRIO",
}
_NODE_WORDS = ("JUNC", "RESER", "TANK", "NODE")
_LINK_WORDS = ("PIPE", "PUMP", "VALVE", "LINK")
_NODE_ATTRIBUTES = ("DEMAND", "HEAD", "GRADE", "LEVEL", "PRESSURE")
_RELATIONS = ("=", "<>", "<=", ">=", "<", ">", "IS", "NOT", "BELOW", "ABOVE")
_STATES = ("OPEN", "CLOSED", "ACTIVE")


@dataclass
class Rule:
    rows: list[Row] = field(default_factory=list)
    parts: dict[str, list[Row]] = field(default_factory=lambda: {"IF": [], "THEN": [], "ELSE": [], "PRIO": []})
    misplaced: Row | None = None
    disabled: bool = False

    @property
    def actions(self) -> list[Row]:
        return self.parts["THEN"] + self.parts["ELSE"]


def split_rules(rows: list[Row]) -> Iterator[Rule]:
    rule, part = Rule(), ""
    for row in rows:
        clause = keyword(row.fields[0], *_CLAUSES) or ""
        if clause == "RULE":
            if rule.rows:
                yield rule
            rule, part = Rule(), "RULE"
        elif clause == "DISABLED":
            rule.disabled = True
        elif (part, clause) in _NEXT_PART:
            part = _NEXT_PART[part, clause]
            rule.parts[part].append(row)
        else:
            rule.misplaced = rule.misplaced or row
        rule.rows.append(row)
    if rule.rows:
        yield rule


def controlled_links(document: Document) -> set[str]:
    """The links that a cleaned model's controls or rules act on. EPANET never carries out STATUS IS ACTIVE."""
    actions = (row for rule in split_rules(document.rows["RULES"]) for row in rule.actions)
    by_rules = {row.fields[2] for row in actions if not keyword(row.fields[5], "ACTIVE")}
    return by_rules | {row.fields[1] for row in document.rows["CONTROLS"]}


def clean_rules(document: Document, nodes: dict[str, str], links: dict[str, str], review: Review) -> None:
    kept: list[Row] = []
    for rule in split_rules(document.rows["RULES"]):
        heading = rule.rows[0]
        label = "_".join(" ".join(heading.fields[1:]).split()) or f"line-{heading.line}"
        if rule.disabled:
            review.note("Disabled rules were left out: {}.", heading.line, label)
        elif rule.misplaced:
            review.fault(
                rule.misplaced.line,
                f'"{shortened(" ".join(rule.misplaced.fields))}" is out of place. '
                "A rule has the lines RULE, IF, AND or OR, THEN, AND, ELSE, AND and PRIORITY, in that order.",
            )
        elif not rule.parts["THEN"]:
            review.fault(heading.line, f"rule {shortened(label)} needs an IF line and a THEN line.")
        else:
            heading.fields = ["RULE", label.encode()[:31].decode(errors="ignore")]
            review.checked(rule.parts["IF"], lambda row: _clean_premise(row, nodes, links))
            review.checked(rule.actions, lambda row: _clean_action(row, links))
            review.checked(rule.parts["PRIO"], _clean_priority)
            kept += rule.rows
    document.rows["RULES"] = kept


def _clean_premise(row: Row, nodes: dict[str, str], links: dict[str, str]) -> None:
    fields = row.fields
    unreadable = RowError(
        f'"{shortened(" ".join(fields))}" cannot be read. Write a condition like "IF TANK 1 LEVEL ABOVE 5".'
    )
    if len(fields) < 5:
        raise unreadable
    attributes: tuple[str, ...]
    if keyword(fields[1], "SYSTEM"):
        at, attributes = 2, ("DEMAND", "TIME", "CLOCKTIME")
    elif keyword(fields[1], *_NODE_WORDS):
        require(fields[2], nodes, "the rule's node")
        at, attributes = 3, _NODE_ATTRIBUTES + (() if nodes[fields[2]] == "junction" else ("FILLTIME", "DRAINTIME"))
    elif keyword(fields[1], *_LINK_WORDS):
        require(fields[2], links, "the rule's link")
        at, attributes = 3, ("FLOW", "STATUS", "SETTING")
    else:
        raise unreadable
    attribute = keyword(fields[at], *attributes)
    # EPANET would read "=>" as "=".
    fields[at + 1] = {"=>": ">=", "=<": "<=", "==": "=", "!=": "<>"}.get(fields[at + 1], fields[at + 1])
    if not attribute or fields[at + 1].upper() not in _RELATIONS:
        raise unreadable
    if attribute in ("TIME", "CLOCKTIME"):
        fields[4:] = read_time(fields[4:])[1]
    elif len(fields) != at + 3:
        raise unreadable
    elif not keyword(fields[-1], *_STATES):
        number(row, at + 2, "rule's value")


def _clean_action(row: Row, links: dict[str, str]) -> None:
    if len(row.fields) != 6:
        raise RowError(
            f'"{shortened(" ".join(row.fields))}" cannot be read. Write an action like "THEN PUMP 2 STATUS IS OPEN".'
        )
    name = row.fields[2]
    require(name, links, "the rule's link")
    if links[name] == "check-valve":
        raise RowError(f"pipe {name} has a check valve (CV), so a rule cannot open or close it.")
    if not keyword(row.fields[5], *_STATES):
        number(row, 5, "rule's setting", "not negative")
        if links[name] == "GPV":
            raise RowError(f"general purpose valve {name} can only be OPEN or CLOSED.")


def _clean_priority(row: Row) -> None:
    number(row, 1, "rule's priority")
    del row.fields[2:]
