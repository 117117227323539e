"""Drives the workbench in headless Chromium. TRIPLET names the command to test."""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from playwright.sync_api import Locator, expect, sync_playwright

RIVERS = Path(__file__).parents[2] / "fixtures/rivers.nt"
PREFIX = "PREFIX : <http://example.org/>\n"
JOIN = PREFIX + "SELECT ?city ?km { ?city :liesOn ?river . ?river :lengthKm ?km }"
MARKUP = "<img src=x onerror=alert(1)><script>alert(2)</script>"
ODD_DATA = f"""
<javascript:alert(3)> <http://example.org/says> "{MARKUP}" .
<http://example.org/sheet> <http://example.org/cell> "=1+1" .
<http://example.org/sheet> <http://example.org/note> "a\\tb \\"c\\"\\nd"@en .
"""


class Workbench(unittest.TestCase):
    @classmethod
    def setUpClass(cls) -> None:
        data = Path(cls.enterClassContext(tempfile.TemporaryDirectory())) / "data.nt"
        data.write_text(RIVERS.read_text(encoding="utf-8") + ODD_DATA, encoding="utf-8")
        arguments = [os.environ["TRIPLET"], "serve", str(data), "--bind", "127.0.0.1:0"]
        server = subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True)
        cls.enterClassContext(server)
        cls.addClassCleanup(server.terminate)
        line = next(line for line in server.stderr or [] if "http://" in line)
        cls.origin = "http://" + line.split("/")[2]
        playwright = cls.enterClassContext(sync_playwright())
        cls.browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        cls.addClassCleanup(cls.browser.close)

    def setUp(self) -> None:
        self.page = self.browser.new_page()
        self.addCleanup(self.page.close)
        self.mishaps: list[str] = []
        self.requests: list[str] = []
        self.page.on("pageerror", lambda error: self.mishaps.append(str(error)))
        self.page.on("dialog", lambda it: (self.mishaps.append(it.message), it.dismiss()))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.response = self.page.goto(self.origin)
        expect(self.find("#counts")).to_contain_text("Statements64")

    def tearDown(self) -> None:
        self.assertEqual(self.mishaps, [])
        self.assertEqual([url for url in self.requests if self.origin not in url], [])

    def find(self, selector: str) -> Locator:
        return self.page.locator(selector)

    def ask(self, query: str) -> None:
        self.find("#query").fill(query)
        self.find("#query").press("Control+Enter")

    def test_a_query_gives_a_table_whose_iris_can_be_browsed(self) -> None:
        self.ask(JOIN + " ORDER BY ?km ?city")
        expect(self.find("tbody tr")).to_have_count(14)
        expect(self.find("th")).to_have_text(["", "?city", "?km"])
        self.find("tbody").get_by_text(":Innsbruck").click()
        expect(self.find("tbody")).to_contain_text(":liesOn:Inn")
        self.page.go_back()
        expect(self.find("th")).to_have_text(["", "?city", "?km"])

    def test_each_form_of_query_is_shown(self) -> None:
        self.ask("ASK { ?s ?p ?o }")
        expect(self.find("#view")).to_have_text("true")
        self.ask(PREFIX + "CONSTRUCT WHERE { ?s :note ?o }")
        expect(self.find("td")).to_have_text(["1", ":sheet", ":note", 'a b "c" d@en'])
        expect(self.find("#downloads")).to_contain_text("Turtle")

    def test_a_long_answer_is_paged_and_cut(self) -> None:
        self.ask("SELECT ?a { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }")
        expect(self.find("#range")).to_contain_text("1–100 of the first 10,000")
        self.find("#next").click()
        expect(self.find("td").first).to_have_text("101")

    def test_a_syntax_error_is_marked_at_its_line(self) -> None:
        self.ask("SELECT * {\n  ?s ?p ?o .\n  ?s nope:p ?o\n}")
        expect(self.find("#error")).to_contain_text("line 3, column 6")
        expect(self.find(".line.wrong")).to_have_text("?s nope:p ?o")
        expect(self.find(".culprit")).to_have_text("nope:p")

    def test_warnings_stand_above_the_answer(self) -> None:
        self.ask("SELECT ?s { ?s ?p ?o FILTER(<p:größe,1>(?o) || ?tyop) }")
        for tab in ["plan", "results"]:
            self.find(f"#tab-{tab}").click()
            expect(self.find("#view:not(.stale)")).to_be_visible()
            expect(self.find("#warnings li")).to_have_count(2)
            expect(self.find("#warnings")).to_contain_text("p:größe,1")
        self.ask("ASK {}")
        expect(self.find("#view")).to_have_text("true")
        expect(self.find("#warnings")).to_be_hidden()

    def test_the_plan_and_the_graphs_are_drawn(self) -> None:
        self.find("#planner").select_option("d2")
        self.ask(JOIN)
        self.find("#tab-plan").click()
        expect(self.find(".step.head")).to_contain_text("Planner d2")
        expect(self.find(".plan b")).to_contain_text(["project", "join", "scan", "scan"])
        expect(self.find(".plan .actual").first).to_have_text("14")
        self.find("#analyze").uncheck()
        expect(self.find(".plan .actual")).to_have_count(0)
        expect(self.find(".plan .estimated").first).to_be_visible()
        self.find("#tab-graphs").click()
        expect(self.find("figure").first.locator(".node")).to_have_count(5)
        expect(self.find("figure").last.locator(".edge text")).to_have_text(["?river"])
        self.find("#planner").select_option("other")
        self.find("#spec").fill("greedy:pfj")
        self.find("#tab-plan").click()
        expect(self.find(".step.head")).to_contain_text("Planner greedy:pfj")

    def test_every_example_has_an_answer(self) -> None:
        links = self.find("aside a").all()
        self.assertGreater(len(links), 8)
        for link in links:
            link.click()
            expect(self.find("#view:not(.stale) tbody tr").first).to_be_visible()

    def test_csv_is_safe_for_a_spreadsheet(self) -> None:
        self.ask(PREFIX + "SELECT ?cell { ?sheet :cell ?cell }")
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name="CSV").click()
        self.assertEqual(Path(download.value.path()).read_text().split(), ["cell", "'=1+1"])

    def test_data_is_only_ever_text(self) -> None:
        assert self.response is not None
        self.assertIn("default-src 'none'", self.response.headers["content-security-policy"])
        self.ask(PREFIX + f'SELECT * {{ ?s :says ?o, "{MARKUP}" }}')
        expect(self.find("td")).to_have_text(["1", "javascript:alert(3)", MARKUP])
        for tab in ["plan", "graphs", "results"]:
            self.find(f"#tab-{tab}").click()
            expect(self.find("#view:not(.stale)")).to_contain_text(MARKUP)
            expect(self.find("main img, main script, a:not([href^='#'])")).to_have_count(0)
        self.find("tbody a").click()
        expect(self.find("td")).to_have_text(["1", "", ":says", MARKUP])

    def test_a_link_from_elsewhere_waits_to_be_run(self) -> None:
        self.page.goto("about:blank")
        self.page.goto(self.origin + "/#query=ASK{}")
        expect(self.find("#counts")).to_contain_text("Statements")
        expect(self.find("#query")).to_have_value("ASK{}")
        self.assertNotIn(self.origin + "/query", self.requests)
