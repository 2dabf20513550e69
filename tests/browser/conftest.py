import os
import threading

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.db import connection
from playwright.sync_api import sync_playwright

from core.jobs import control
from tests.world import PASSWORD
from tools import chromium

PHONE, DESKTOP = 360, 1280
_WCAG_21_AA = {"runOnly": {"type": "tag", "values": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"]}}


@pytest.fixture(scope="package")
def browser():
    path = chromium.find()
    if not path:
        pytest.skip("Chromium is not on PATH")
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        # Playwright runs an event loop in this thread, which Django would mistake for async code.
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        yield playwright.chromium.launch(executable_path=path, args=chromium.QUIET)


class Visitor:
    """One person's browser. Any error in its console, such as a breach of the CSP, fails the test."""

    def __init__(self, context, address):
        self.page, self.address, self.errors = context.new_page(), address, []
        self.page.set_default_timeout(60_000 if os.environ.get("CI") else 15_000)
        self.page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))

    def go(self, path):
        self.page.goto(self.address + path)

    def sign_in(self, email, password=PASSWORD):
        self.go("/accounts/login/")
        self.fill(login=email, password=password)
        self.submit("password")

    def submit(self, field):
        with self.page.expect_navigation():
            self.page.press(f'[name="{field}"]', "Enter")

    def fill(self, values=None, **more):
        for name, value in {**(values or {}), **more}.items():
            field = self.page.locator(f'main [name="{name}"]').first
            if isinstance(value, bool):
                field.set_checked(value)
            elif field.evaluate("element => element.tagName") == "SELECT":
                field.select_option(label=value)
            else:
                field.fill(str(value))

    def click(self, name, within="main"):
        """Follow the link or press the button of that name."""
        scope = self.page.locator(within)
        target = scope.get_by_role("link", name=name, exact=True).or_(
            scope.get_by_role("button", name=name, exact=True)
        )
        with self.page.expect_navigation():
            target.first.click()

    def offers(self, name):
        return self.page.get_by_role("button", name=name, exact=True).count() > 0

    @property
    def text(self):
        return self.page.locator("main").inner_text()

    def wait_for(self, text):
        self.page.locator("main").get_by_text(text, exact=True).first.wait_for()

    def check_usable(self):
        found = Axe().run(self.page, options=_WCAG_21_AA)
        assert found.violations_count == 0, f"{self.page.url}\n{found.generate_report()}"
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth"), self.page.url


@pytest.fixture
def visit(browser, live_server, transactional_db, world, settings):
    """Opens a browser, signed in if given a user."""
    settings.SITE_URL = live_server.url
    contexts, visitors = [], []

    def open_browser(user=None, width=DESKTOP, **options):
        contexts.append(
            browser.new_context(**{"locale": "ja-JP", "viewport": {"width": width, "height": 800}, **options})
        )
        visitors.append(visitor := Visitor(contexts[-1], live_server.url))
        if user:
            visitor.sign_in(user.email)
        return visitor

    yield open_browser
    for context in contexts:
        context.close()
    assert [error for visitor in visitors for error in visitor.errors] == []


@pytest.fixture
def background(visit):
    """Works off jobs, as the child process of `serve` does."""
    stop = threading.Event()

    def loop():
        while not stop.wait(0.2):
            control.work_off()
        connection.close()

    thread = threading.Thread(target=loop)
    thread.start()
    yield
    stop.set()
    thread.join()
