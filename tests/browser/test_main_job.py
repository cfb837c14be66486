"""From an empty installation to exported settings, as a new user would go.

The town's pipes are so wide that friction stays under 0.2 m. A point's pressure is then its PRV's setting plus the
descent from the valve: 10 m to Church St, and 30 m to Mill Lane and to the Quay.
"""

import json
import re
import zipfile

import pytest
from playwright.sync_api import expect

import steadyhead
from tests.browser import steps
from tests.browser.steps import TOWN, go_to, row, search

QUAY = "The <b>Quay</b>"


def declare_south_valve(page):
    go_to(page, "Valves")
    search(page, "Add a valve", "South")
    page.get_by_label("Today's setting").fill("35")
    expect(page.get_by_role("radio", name="From InB to OutB")).to_be_checked()  # the way that the water flows
    steps.save_dialog(page)
    expect(row(page, "Valve register", "South")).to_contain_text("20–50")


def pick_points(page):
    page.get_by_role("link", name="Next: pick critical points").click()
    page.get_by_role("button", name="Add Church").click()
    expect(row(page, "Critical points", "Church St")).to_be_visible()
    search(page, "Search the map", "mill lane")
    page.get_by_role("button", name="Add as a critical point").click()
    expect(row(page, "Critical points", "Mill Lane")).to_be_visible()

    # A search centres the map on what it found, so that is where a click finds it again.
    search(page, "Search the map", "Quay")
    card = page.get_by_role("group", name="Selected on the map")
    card.get_by_role("button", name="Clear the selection").click()
    page.wait_for_timeout(600)  # the map glides there
    page.get_by_role("application", name="Pipe network").click()
    card.get_by_role("button", name="Add as a critical point").click()
    expect(row(page, "Critical points", QUAY)).to_be_visible()


def test_a_new_user_gets_from_a_model_to_exported_settings(page, serve, tmp_path):
    steps.create_administrator(page, serve())
    steps.sign_out(page)
    steps.sign_in(page, "admin")

    steps.upload_model(page, TOWN.read_bytes())
    expect(page.get_by_role("region", name="town.inp")).to_contain_text("Flows in LPS, friction by Hazen-Williams")
    declare_south_valve(page)
    pick_points(page)

    page.get_by_role("link", name="Next: set goals").click()
    page.get_by_label("At least at Church St").fill("41.5")
    page.get_by_label("At most at Mill Lane").fill("62.2")
    page.get_by_label(f"At most at {QUAY}").fill("70")
    expect(row(page, "Goals", "Mill Lane")).to_contain_text("7.8 too high")
    page.get_by_role("button", name="Save and recommend").click()

    # Only 32 m gives Church St its 41.5 m and keeps Mill Lane under 62.2 m.
    expect(page.get_by_role("heading", name="Change 1 valve", exact=True)).to_be_visible()
    expect(row(page, "Valve settings", "North")).to_contain_text("40 → 32")
    expect(row(page, "Valve settings", "South")).to_contain_text("Leave")
    expect(row(page, "Critical points", "Mill Lane")).to_contain_text(re.compile(r"62\.0.*Met"))
    chart = page.get_by_role("img", name="Each point's range of pressure against its goal")
    expect(chart).to_contain_text(QUAY)

    page.get_by_role("link", name="Try changes to this").click()
    page.get_by_label("Setting of South").fill("45")
    expect(row(page, "Critical points", QUAY)).to_contain_text("5.0 too high")
    search(page, "Close", "P4")
    expect(row(page, "Critical points", "Mill Lane")).to_contain_text("No water")
    page.get_by_role("button", name="Put P4 back").click()
    expect(row(page, "Critical points", "Mill Lane")).to_contain_text("Met")
    page.wait_for_url(re.compile("link_status%22%3A%7B%7D"))
    page.reload()
    expect(row(page, "Critical points", QUAY)).to_contain_text("5.0 too high")

    written, exported = TOWN.read_text().splitlines(), steps.export(page, "Model").read_text().splitlines()
    changed = [new.split() for old, new in zip(written, exported, strict=True) if old != new]
    assert [fields[:6] for fields in changed] == [
        ["North", "InA", "OutA", "150", "PRV", "32"],
        ["South", "InB", "OutB", "150", "PRV", "45"],
    ]
    assert " ".join(changed[0]).endswith("; North vault")

    with zipfile.ZipFile(steps.export(page, "Study")) as archive:
        archive.extractall(tmp_path)
    settings = json.loads((tmp_path / "settings.json").read_text())["settings"]
    result = steadyhead.evaluate(steadyhead.load_study(tmp_path / "study.toml"), settings)
    assert result.objective == pytest.approx(5, abs=0.05)

    go_to(page, "History")
    expect(row(page, "History", "Mill Lane at most none → 62.2 m")).to_contain_text("Admin")


def test_a_refused_model_names_its_fault_and_a_newer_one_lists_what_is_gone(page, serve, console_errors):
    steps.create_administrator(page, serve())
    steps.upload_model(page, TOWN.read_bytes().replace(b"Church  Mill ", b"Church  Mil  "))
    expect(page.get_by_role("alert")).to_contain_text(re.compile(r"line 22.*Mil\b", re.IGNORECASE | re.DOTALL))
    console_errors.clear()

    steps.upload_model(page, TOWN.read_bytes())
    page.get_by_role("link", name="Next: check the valves").click()
    page.get_by_role("link", name="Next: pick critical points").click()
    page.get_by_role("button", name="Add Mill").click()
    expect(row(page, "Critical points", "Mill Lane")).to_be_visible()

    go_to(page, "Model")
    steps.upload_model(page, re.sub(rb"Mill(?! Lane)", b"Weir", TOWN.read_bytes()), "town-2.inp")
    changes = page.get_by_role("region", name="Changes since version 1")
    expect(changes).to_contain_text("Point Mill Lane (Mill)")
    expect(changes).to_contain_text("1 node is gone")
