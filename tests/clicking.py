"""Finding and pressing things on the workbench's page."""

from playwright.sync_api import expect


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def piece(page, stream, number=1):
    return button(page, f"{stream}, unmatched part {number}")


def score(page, label):
    return page.locator("#score tbody", has_text=label)


def at_step(page, step):
    expect(page.locator("#headline")).to_contain_text(f"Step {step}")


def open_design(page, served, session):
    page.goto(f"{served.url}#design/{session.path.name}")
    at_step(page, session.state.step)


def place(page, hot, cold, step):
    hot.click()
    cold.click()
    button(page, "Place match").click()
    at_step(page, step)


def paste(page, cell, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    cell.click()
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("ControlOrMeta+V")
