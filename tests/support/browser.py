"""Headless Chromium, and the console's page as an operator works it."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

CHROMIUM = (
    shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
)
# Milliseconds. Only a failing test waits this long, or the first to compile kernels.
DEADLINE = 240_000
_PIXEL = """(point) => {
  const [[x, y], { left, top }] = [toSheet(point), mapElement.getBoundingClientRect()];
  return [left + (x - view.x) / view.unit, top + (y - view.y) / view.unit];
}"""


@contextmanager
def chromium():
    if not CHROMIUM:
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-quic"])


class Operator:
    """Works one page. Errors, dialogs and requests to any other server are `incidents`."""

    def __init__(self, browser, address, width=1280, height=800, **options):
        context = browser.new_context(viewport={"width": width, "height": height}, **options)
        self.page, self.incidents = context.new_page(), []
        own = (address.partition("?")[0], "data:", "blob:")
        for kind in ("pageerror", "dialog"):
            self.page.on(kind, lambda error: self.incidents.append(error))
        self.page.on(
            "request",
            lambda request: request.url.startswith(own) or self.incidents.append(request.url),
        )
        self.page.goto(address)

    def sees(self, selector, text):
        expect(self.page.locator(selector)).to_contain_text(text, timeout=DEADLINE)

    def waits_for(self, state):
        self.sees("#state", state)

    def presses(self, name):
        self.page.get_by_role("button", name=name, exact=True).click(timeout=DEADLINE)

    def pixel(self, point):
        self.page.wait_for_function("() => drawnView !== null", timeout=DEADLINE)
        return self.page.evaluate(_PIXEL, list(point))

    def clicks(self, point):
        self.page.mouse.click(*self.pixel(point))

    def drags(self, first, *rest):
        self.page.mouse.move(*self.pixel(first))
        self.page.mouse.down()
        for point in rest:
            self.page.mouse.move(*self.pixel(point), steps=4)
        self.page.mouse.up()

    def downloads(self, name, folder):
        with self.page.expect_download(timeout=DEADLINE) as download:
            self.presses(name)
        download.value.save_as(file := folder / download.value.suggested_filename)
        return file

    def part(self, name):
        return self.page.evaluate("(name) => parts[name]", name)
