import json

import pytest

from steadyhead.core.errors import SteadyheadError
from steadyhead.infra.frontend import build_if_stale, is_suitable_node

BUILD = """
const fs = require("fs");
fs.mkdirSync("dist", { recursive: true });
fs.appendFileSync("dist/builds.txt", fs.readFileSync("src/page.txt"));
"""


def test_the_front_end_is_built_only_when_its_sources_have_changed(tmp_path):
    (tmp_path / "package.json").write_text(json.dumps({"name": "tiny", "scripts": {"build": "node build.js"}}))
    (tmp_path / "package-lock.json").write_text(json.dumps({"lockfileVersion": 3, "packages": {"": {"name": "tiny"}}}))
    (tmp_path / "build.js").write_text(BUILD)
    (tmp_path / "src").mkdir()
    page = tmp_path / "src" / "page.txt"

    for content in "aab":
        page.write_text(content)
        build_if_stale(tmp_path)
    assert (tmp_path / "dist" / "builds.txt").read_text() == "ab"

    page.unlink()
    with pytest.raises(SteadyheadError, match=r"(?s)`npm run build` failed.*page\.txt"):
        build_if_stale(tmp_path)


def test_only_a_node_that_can_run_vite_is_used():
    versions = ["", "v18.20.4", "v20.18.0", "v20.19.0", "v21.7.3", "v22.11.0", "v22.12.0", "v24.1.0"]

    assert list(filter(is_suitable_node, versions)) == ["v20.19.0", "v22.12.0", "v24.1.0"]
