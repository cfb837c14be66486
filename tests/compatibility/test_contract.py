import pytest

from tests.compatibility.contract import breaks

TEXT, NUMBER, NULL = {"type": "string"}, {"type": "number"}, {"type": "null"}


def document(sent=None, answered=None, required=(), path="/valves", parameters=()):
    def content(name):
        return {"content": {"application/json": {"schema": {"$ref": f"#/components/schemas/{name}"}}}}

    schemas = {
        "In": {"type": "object", "properties": {"a": TEXT} if sent is None else sent, "required": required},
        "Out": {"type": "object", "properties": {"a": TEXT} if answered is None else answered},
    }
    operation = {"parameters": parameters, "requestBody": content("In"), "responses": {"200": content("Out")}}
    return {"paths": {path: {"post": operation}}, "components": {"schemas": schemas}}


@pytest.mark.parametrize(
    ("before", "after", "problem"),
    [
        ({}, {"path": "/prvs"}, " was removed"),
        ({}, {"sent": {}}, " body.a was removed"),
        ({}, {"answered": {}}, " 200.a was removed"),
        ({}, {"required": ["a"]}, " body.a is newly required"),
        (
            {},
            {"parameters": [{"in": "query", "name": "q", "required": True, "schema": TEXT}]},
            ".query:q is newly required",
        ),
        ({}, {"sent": {"a": NUMBER}}, " body.a changed from string to number"),
        ({}, {"answered": {"a": {"anyOf": [TEXT, NULL]}}}, " 200.a changed from string to null"),
        ({"sent": {"a": {"anyOf": [TEXT, NULL]}}}, {}, " body.a changed from null to string"),
        ({"sent": {"a": {"enum": [1, 2]}}}, {"sent": {"a": {"const": 1}}}, " body.a lost the values [2]"),
        ({"sent": {"a": {"maximum": 9}}}, {"sent": {"a": {"maximum": 8}}}, " body.a has a tighter maximum"),
        (
            {"answered": {"a": {"items": TEXT}}},
            {"answered": {"a": {"items": NUMBER}}},
            " 200.a[] changed from string to number",
        ),
    ],
)
def test_each_kind_of_break_is_found(before, after, problem):
    assert breaks(document(**before), document(**after)) == [f"POST /valves{problem}"]


def test_additions_are_free():
    wider = document(sent={"a": {"anyOf": [TEXT, NULL]}, "b": NUMBER}, answered={"a": TEXT, "b": NUMBER})

    assert breaks(document(), wider) == []
