import shutil
import zipfile
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from quboid import __version__
from quboid.rating.demo import synthetic_book

NAMES = ["<b>bold</b>", "$x$ and $\\frac$", "=1+1", "_hidden"]
JOBS = {
    "rate": "rate book.csv --grades 2 --period year --segment year --homogeneity off --holdout 0.2 --bootstrap 2",
    "validate": "validate 0.055 book.csv --period year",
    "settle": "settle invoices.csv --floor -5",
    "allocate": "allocate --assets assets.csv --covariance covariance.csv --max-volatility 0.3 --max-weight 0.25",
}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(Path(path).read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, data):
        self.texts.append((self.tags[-1] if self.tags else None, data))


@pytest.fixture
def tables(quboid):
    scores, defaults = synthetic_book(4000)
    pl.DataFrame({"pd": scores, "default": defaults, "year": NAMES * 1000}).write_csv("book.csv")
    pl.DataFrame({"debtor": NAMES, "creditor": NAMES[1:] + NAMES[:1], "amount": 9}).write_csv("invoices.csv")
    pl.DataFrame({"asset": NAMES, "expected_return": 0.05}).write_csv("assets.csv")
    pl.DataFrame({"asset": NAMES} | dict(zip(NAMES, 0.04 * np.eye(4), strict=True))).write_csv("covariance.csv")


@pytest.mark.parametrize("job", JOBS)
def test_names_stay_text_in_the_page_the_charts_and_the_workbook(quboid, tables, job):
    assert quboid(*JOBS[job].split(), "--report", "page.html", "--out", "tables.xlsx").code == 0
    page = Page("page.html")
    assert "b" not in page.tags
    assert {(tag, name) for tag in ("td", "text") for name in NAMES} <= set(page.texts)
    with zipfile.ZipFile("tables.xlsx") as workbook:
        assert not any(b"<f>" in workbook.read(name) for name in workbook.namelist())
    sheets = pl.read_excel("tables.xlsx", sheet_id=0, infer_schema_length=0).values()
    assert set(NAMES) <= {cell for sheet in sheets for row in sheet.rows() for cell in row}


@pytest.mark.parametrize("command", [*JOBS.values(), "compare --demo --time-limit 1"])
def test_the_verdict_comes_first_then_charts_tables_and_provenance(quboid, tables, command):
    quboid(*command.split(), "--seed", 7, "--report", "page.html")
    page = Page("page.html")
    places = [page.tags.index(tag) for tag in ("p", "svg", "table", "footer")]
    assert places == sorted(places)
    provenance = [text for tag, text in page.texts if tag == "dd" and text.strip()]
    assert provenance[:3] == [f"quboid {command} --seed 7 --report page.html", f"quboid {__version__}", "7"]
    assert provenance[3].startswith("sha256:")


@pytest.mark.parametrize(
    ("command", "flag"),
    [("rate --demo --max-share 0.1", "--max-share"), ("allocate --demo --max-volatility 1%", "--max-vol")],
)
def test_a_refusal_has_a_page_too(quboid, command, flag):
    assert quboid(*command.split(), "--report", "page.html").code == 3
    assert any(tag == "td" and text.startswith(flag) for tag, text in Page("page.html").texts)


def test_a_browser_opens_the_page_without_errors_or_requests(quboid, tables):
    if not (program := next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)):
        pytest.skip("no Chromium or Chrome is installed")
    from playwright.sync_api import sync_playwright

    quboid(*JOBS["rate"].split(), "--report", "page.html")
    address, requests, errors = Path("page.html").resolve().as_uri(), [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program).new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", errors.append)
        page.on("pageerror", errors.append)
        page.goto(address)
        assert (requests, errors, page.locator("svg").count()) == ([address], [], 5)
        assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")
