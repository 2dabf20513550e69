"""`make screenshots`: builds the demo, and saves the README's pictures of it."""

import argparse
import re
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from tools import chromium
from tools.installation import ROOT, Installation


def sign_in(browser: Browser, address: str, login: str, password: str, width: int, height: int) -> Page:
    page = browser.new_context(
        base_url=address, locale="ja-JP", viewport={"width": width, "height": height}
    ).new_page()
    page.goto("/accounts/login/")
    page.fill("[name=login]", f"{login}@example.com")
    page.fill("[name=password]", password)
    with page.expect_navigation():
        page.press("[name=password]", "Enter")
    page.reload()  # without the greeting
    return page


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=ROOT / "docs/images")
    output = parser.parse_args().output
    with (
        tempfile.TemporaryDirectory() as folder,
        Installation(Path(folder)) as site,
        sync_playwright() as playwright,
    ):
        process, address = site.serve("demo")
        (password,) = re.findall(r"demo-[0-9a-f]{8}", site.log(process))
        browser = playwright.chromium.launch(executable_path=chromium.find(), args=chromium.QUIET)

        phone = sign_in(browser, address, "family", password, 390, 1100)
        phone.screenshot(path=output / "home.png")
        phone.get_by_text("明細を見る").first.click()
        phone.locator("summary", has_text="原料費調整額").click()
        phone.locator("ul.lines").first.evaluate("list => list.parentElement.scrollIntoView()")
        phone.screenshot(path=output / "statement.png")
        phone.goto("/contracts/0000000102/daily/")
        phone.screenshot(path=output / "daily.png")
        sign_in(browser, address, "operator", password, 1200, 760).screenshot(path=output / "console.png")


if __name__ == "__main__":
    main()
