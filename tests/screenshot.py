"""Takes the README's picture of the workbench. It needs `chromium` on PATH."""

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect, sync_playwright

import henwright as hw
from manual import DOCS
from served import QUIET, Served

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        session = hw.Session.create(hw.load_problem("example:needs-a-split"), Path(folder, "plant.hen"))
        session.match("H1", "C1", side="above", note="The pinch match comes first")
        session.match("steam", "C1", side="above")
        session.split("H2", cps=[4.5, 3.5], side="below", note="Both cold streams need a larger CP at the pinch")
        session.match("H2/1", "C2", side="below")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        with Served(session.path) as served, browser:
            page = browser.new_page(viewport={"width": 1400, "height": 760}, device_scale_factor=1.5)
            page.goto(served.url)
            for name in "H2/2, unmatched part 1", "C1, unmatched part 1":
                page.get_by_role("button", name=name).click()
            expect(page.locator("#score h2")).to_have_text("Preview: projected against target after this step")
            expect(page.locator("#meaning")).to_contain_text("E4")
            expect(page.locator("#suggestions button").first).to_be_visible()
            Image.open(io.BytesIO(page.screenshot())).quantize(method=Image.Quantize.FASTOCTREE).save(
                DOCS / "workbench.png"
            )
