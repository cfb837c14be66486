import re
from pathlib import Path

from steadyhead.api.app import create_app

CLIENT = Path(__file__).resolve().parents[2] / "frontend" / "src" / "api" / "schema.ts"


def test_the_front_ends_generated_types_know_every_route_and_field():
    """If this fails, run `npm run api` in frontend/."""
    generated, document = CLIENT.read_text("utf-8"), create_app().openapi()

    assert set(re.findall(r'^    "(/\S*)": \{$', generated, re.MULTILINE)) == set(document["paths"])
    for name, schema in document["components"]["schemas"].items():
        if "properties" in schema:
            body = re.search(rf'^        "?{name}"?: \{{\n(.*?)^        \}};', generated, re.MULTILINE | re.DOTALL)
            assert body, name
            assert set(re.findall(r"^ {12}(\w+)\??:", body[1], re.MULTILINE)) == set(schema["properties"]), name
