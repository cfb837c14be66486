"""What several browser tests do on their way."""

import re
from pathlib import Path

from playwright.sync_api import expect

TOWN = Path(__file__).with_name("town.inp")
PASSWORD = "correct horse battery"
HEADINGS = {"Reports": re.compile("^Report for ")}  # the other pages are headed by their name in the menu


def create_administrator(page, service):
    page.goto(service.setup_link)
    page.get_by_label("Your name").fill("Admin")
    page.get_by_label("Username").fill("admin")
    page.locator("[name=password]").fill(PASSWORD)
    page.get_by_role("button", name="Create account").click()
    expect(page.get_by_role("button", name="Account of Admin")).to_be_visible()


def sign_out(page):
    page.get_by_role("button", name=re.compile("^Account of")).click()
    page.get_by_role("menuitem", name="Sign out").click()
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()


def sign_in(page, username):
    page.get_by_label("Username").fill(username)
    page.locator("[name=password]").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()


def upload_model(page, content, name="town.inp"):
    page.get_by_label("Model file").set_input_files({"name": name, "mimeType": "text/plain", "buffer": content})


def click_in_menu(page, name):
    menu = page.get_by_role("navigation")
    menu.get_by_label("Find a page").fill(name)
    menu.get_by_role("link", name=re.compile(rf"^{name}( ?\d+ open)?$")).click()


def go_to(page, name):
    click_in_menu(page, name)
    # The old page stays until the new one has loaded, and may have controls of the same names.
    expect(page.get_by_role("heading", level=1)).to_have_text(HEADINGS.get(name, name))


def row(page, table, text):
    return page.get_by_role("table", name=table, exact=True).get_by_role("row").filter(has_text=text)


def search(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")


def save_dialog(page):
    page.get_by_role("dialog").get_by_role("button", name="Save").click()
    expect(page.get_by_role("dialog")).to_have_count(0)


def export(page, what):
    page.get_by_role("button", name="Export").click()
    with page.expect_download() as download:
        page.get_by_role("menuitem", name=re.compile(f"^{what}")).click()
    return Path(download.value.path())


def add_user(page, service, name, role):
    page.goto(f"{service.url}/users")
    page.get_by_role("button", name="Add a user").click()
    page.get_by_role("textbox", name="Name", exact=True).fill(name)
    page.get_by_label("Username").fill(name.lower())
    page.locator("input[type=password]").fill(PASSWORD)
    page.get_by_role("radio", name=role).check()
    save_dialog(page)


def escape_from_menu(page):
    # It hears Escape only once it has the focus, which comes a moment after it opens.
    expect(page.locator("[role=menu]:focus-within")).to_have_count(1)
    page.keyboard.press("Escape")
    expect(page.get_by_role("menu")).to_have_count(0)
