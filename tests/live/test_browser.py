import contextlib
import os

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.live.server import Server
from tests.support import tool

BANK = b"problems: [{family: gain-range, level: easy, numbers: {a: 7, b: 11, gain: 1}}]"


@pytest.fixture
def page():
    chromium = tool("chromium")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        errors = []
        page.on("pageerror", errors.append)
        yield page
        assert errors == []


def assert_accessible(page, name):
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=f"{folder}/{name}.png", full_page=True)
    found = Axe().run(page).response["violations"]
    assert [each["id"] for each in found if each["impact"] in ("serious", "critical")] == [], name


def test_an_instructor_sets_an_exam_and_a_student_sits_it_on_a_phone(page, tmp_path):
    with contextlib.closing(Server(f"sqlite:///{tmp_path / 'service.db'}", tmp_path)) as server:
        server.start()
        page.goto(server.url)
        assert_accessible(page, "home")
        page.goto(server.first_link)
        page.get_by_label("Name").fill("Grace")
        page.get_by_label("Email address").fill("grace@example.edu")
        page.get_by_label("Password").fill("a long password")
        page.get_by_role("button", name="Continue").click()
        page.wait_for_url("**/exams")
        page.goto(f"{server.url}/exams/new")
        assert_accessible(page, "builder")
        for name, data in (("bank.yaml", BANK), ("roster.csv", b"id,name\n1,Ada <b>L</b>\n")):
            upload = {"name": name, "mimeType": "text/plain", "buffer": data}
            page.set_input_files(f"input[name={name.partition('.')[0]}]", upload)
        page.locator("form:has(input[name=roster]) button:not([type=button])").last.click()
        page.get_by_role("link", name="Students").click(timeout=60_000)
        assert_accessible(page, "students")
        links = page.request.get(page.url.replace("students", "files/links.csv")).text()

        page.set_viewport_size({"width": 390, "height": 800})
        page.goto(server.url + "/a/" + links.split("/a/")[1].split()[0].split(",")[0])
        expect(page.get_by_text("Ada <b>L</b>")).to_be_visible()
        assert "1386" not in page.content()
        page.fill("[name='1b']", "0<K<1386")
        expect(page.locator("#answers math", has_text="1386")).to_be_visible(timeout=20_000)
        page.get_by_role("button", name="Submit this problem").click()
        expect(page.get_by_text("Correct.")).to_be_visible(timeout=20_000)
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert_accessible(page, "assignment")
