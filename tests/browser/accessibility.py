"""Holds the page on show against axe-core's rules."""

from pathlib import Path

from playwright.sync_api import expect

AXE = Path(__file__).parents[2] / "frontend" / "node_modules" / "axe-core" / "axe.min.js"
# A colour that is still fading in would be judged as too faint.
RUN = """async () => {
    const ending = document.getAnimations().filter((each) => each.effect.getTiming().iterations !== Infinity);
    await Promise.allSettled(ending.map((each) => each.finished));
    return (await axe.run({ resultTypes: ["violations"] })).violations;
}"""


def violations(page):
    expect(page.locator(".mantine-Loader-root:visible")).to_have_count(0)
    if not page.evaluate("() => 'axe' in window"):
        page.evaluate(AXE.read_text("utf-8"))
    return [f"{rule['id']}: {node['html']}" for rule in page.evaluate(RUN) for node in rule["nodes"]]


def check(page):
    found = violations(page)
    assert not found, f"{page.url}: {found}"
