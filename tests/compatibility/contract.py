"""Finds what would break a client that was written against an earlier OpenAPI document."""

_LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems")
_UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")


def breaks(old, new):
    """A request must still be accepted, and an answer must still hold all that it did. Additions are free."""
    comparison = _Comparison(old, new)
    return [
        problem
        for path, methods in old["paths"].items()
        for method, before in methods.items()
        for problem in comparison.operation(f"{method.upper()} {path}", before, new["paths"].get(path, {}).get(method))
    ]


class _Comparison:
    def __init__(self, old, new):
        self._old, self._new = old["components"]["schemas"], new["components"]["schemas"]
        self._compared = {}

    def operation(self, place, before, after):
        if after is None:
            yield f"{place} was removed"
            return
        yield from self._schema(place, _parameters(before), _parameters(after), sent=True)
        old_body, new_body = before.get("requestBody", {}), after.get("requestBody", {})
        if new_body.get("required") and not old_body.get("required"):
            yield f"{place} newly requires a body"
        yield from self._content(f"{place} body", old_body, new_body, sent=True)
        for status, answer in before["responses"].items():
            if status not in after["responses"]:
                yield f"{place} no longer answers {status}"
            else:
                yield from self._content(f"{place} {status}", answer, after["responses"][status], sent=False)

    def _content(self, place, before, after, sent):
        for media_type, content in before.get("content", {}).items():
            if media_type not in after.get("content", {}):
                yield f"{place} is no longer {media_type}"
            else:
                yield from self._schema(
                    place, content.get("schema", {}), after["content"][media_type].get("schema", {}), sent
                )

    def _schema(self, place, before, after, sent):
        if "$ref" not in before or "$ref" not in after:
            return self._choices(place, before, after, sent)
        key = before["$ref"], after["$ref"], sent
        if key not in self._compared:
            self._compared[key] = []  # a schema may contain itself
            self._compared[key] = self._choices("", before, after, sent)
        return [place + problem for problem in self._compared[key]]

    def _choices(self, place, before, after, sent):
        """Each form that was sent needs one that takes it; each that is now answered needs one that foretold it."""
        olds, news = _forms(before, self._old), _forms(after, self._new)
        if sent:
            groups = [[(old, new) for new in news] for old in olds]
        else:
            groups = [[(old, new) for old in olds] for new in news]
        problems = []
        for pairs in groups:
            alike = [pair for pair in pairs if pair[0].get("type") == pair[1].get("type")] or pairs
            problems += min((list(self._form(place, *pair, sent)) for pair in alike), key=len)
        return problems

    def _form(self, place, before, after, sent):
        narrow, wide = (before, after) if sent else (after, before)
        if (
            "type" in wide
            and narrow.get("type") != wide["type"]
            and (narrow.get("type"), wide["type"]) != ("integer", "number")
        ):
            yield f"{place} changed from {before.get('type', 'anything')} to {after.get('type', 'anything')}"
            return
        if "format" in wide and narrow.get("format") != wide["format"]:
            yield f"{place} changed its format"
        if _values(after) and (gone := [value for value in _values(before) if value not in _values(after)]):
            yield f"{place} lost the values {gone}"
        if sent:
            yield from _tightened(place, before, after)
        required_before, required_after = set(before.get("required", [])), set(after.get("required", []))
        for name in sorted(required_after - required_before if sent else required_before - required_after):
            if name in after.get("properties", {}):
                yield f"{place}.{name} is {'newly required' if sent else 'no longer always there'}"
        for name, field in before.get("properties", {}).items():
            if name not in after.get("properties", {}):
                yield f"{place}.{name} was removed"
            else:
                yield from self._schema(f"{place}.{name}", field, after["properties"][name], sent)
        for inner in ("items", "additionalProperties"):
            if isinstance(before.get(inner), dict) and isinstance(after.get(inner), dict):
                yield from self._schema(f"{place}[]", before[inner], after[inner], sent)
        old_items, new_items = before.get("prefixItems", []), after.get("prefixItems", [])
        if len(old_items) != len(new_items):
            yield f"{place} changed its length"
        for index, pair in enumerate(zip(old_items, new_items, strict=False)):
            yield from self._schema(f"{place}[{index}]", *pair, sent)


def _parameters(operation):
    """As the fields of one object."""
    named = {f"{entry['in']}:{entry['name']}": entry for entry in operation.get("parameters", [])}
    return {
        "properties": {name: entry["schema"] for name, entry in named.items()},
        "required": [name for name, entry in named.items() if entry.get("required")],
    }


def _forms(schema, named):
    if "$ref" in schema:
        return _forms(named[schema["$ref"].rpartition("/")[2]], named)
    choices = schema.get("anyOf") or schema.get("oneOf")
    return [form for choice in choices for form in _forms(choice, named)] if choices else [schema]


def _values(schema):
    return [schema["const"]] if "const" in schema else schema.get("enum", [])


def _tightened(place, before, after):
    """Only bounds that were promised count: stating one that was not documented is allowed."""
    if _values(after) and not _values(before):
        yield f"{place} now takes only {_values(after)}"
    for bound in (*_LOWER_BOUNDS, *_UPPER_BOUNDS):
        if bound in before and bound in after:
            change = after[bound] - before[bound]
            if change > 0 if bound in _LOWER_BOUNDS else change < 0:
                yield f"{place} has a tighter {bound}"
