import json
import os
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from lpu_eda import Machine, Options, build_project, design_solver
from lpu_eda.figures import monte_carlo
from lpu_eda.report.wording import with_code
from tests.designs import named
from tests.driven_boards import driven
from tests.report.browser import CHROMIUM, browser_tab

NAME = '<b>"x"&'
SUBJECTS = {
    "fixed": lambda: design_solver(replace(named("dense3").system, name=NAME)),
    "programmable": lambda: Machine(2, name=NAME),
}


@pytest.fixture(scope="module", params=SUBJECTS)
def folder(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    build_project(SUBJECTS[request.param](), folder, only="spice,figures,report")
    return folder


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    if not CHROMIUM:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with browser_tab(tmp_path_factory.mktemp("profile")) as tab:
        yield tab


def test_there_are_at_least_six_figures(folder):
    roots = [ElementTree.parse(file).getroot() for file in folder.glob("figures/*.svg")]
    assert len(roots) >= 6 and all(root.tag.endswith("svg") for root in roots)


def test_the_page_is_whole_and_says_what_did_not_run(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert NAME not in page and "&lt;b&gt;" in page
    assert "No board has been built" in page and "no schematic was asked for" in page
    assert not re.search(r"""(src|href)=["']?(https?:)?//|<script|@import""", page)
    identifiers = re.findall(r'\bid="(.*?)"', page)
    assert len(identifiers) == len(set(identifiers))
    assert set(re.findall(r'href="#(.*?)"', page)) <= set(identifiers)


def page_of(design, folder):
    build_project(design, folder, only="report")
    return (folder / "report.html").read_text(encoding="utf-8")


def test_a_driven_board_has_no_supply_step_and_no_limit_on_one_pass(tmp_path):
    page = page_of(driven("one"), tmp_path)
    assert "drive step" in page and "supply step" not in page and "error limit" not in page
    spread = monte_carlo(driven("one")).svg()
    assert "Median" in spread and "Limit" not in spread


def test_memristor_cells_promise_no_board(tmp_path):
    options = Options(cells="memristor", engine="nodal", samples=20)
    page = page_of(design_solver(named("dense3").system, options), tmp_path)
    assert "memristor cells" in page and "no board:</strong> memristor arrays are made" in page
    for promise in ("Nothing yet", "before ordering", "bench supply", "<td>simulation only"):
        assert promise not in page


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("--optimize (9 resistor values) costs $5", ["--optimize"]),
        ("--max-conductance 2.5e-05 costs $5", ["--max-conductance 2.5e-05"]),
        ("Set by --seed. --stock FILE helps", ["--seed", "--stock FILE"]),
        ("Try `lpu-eda solve --mvm` or --arrays 2.", ["lpu-eda solve --mvm", "--arrays 2"]),
    ],
)
def test_a_flag_is_code_with_its_value_alone(text, code):
    assert re.findall("<code>(.*?)</code>", with_code(text)) == code


def test_the_record_keeps_the_contract(folder):
    record = json.loads((folder / "report.json").read_text(encoding="utf-8"))
    assert (record["format"], record["name"], record["supply_volts"]) == (1, NAME, 4.096)
    assert record["verdict"] in ("pass", "warn") and record["engine"] in ("ngspice", "nodal")
    assert record["settling_s"] > 0 and record["active_elements"] >= 1
    for number, (x, scale) in enumerate(zip(record["x"], record["volts_per_unit"], strict=True), 1):
        node, mirror = (record["node_volts"][f"{net}{number}"] for net in ("x", "xn"))
        # A host reads from node to mirror.
        read = node if record["kind"] == "fixed" else (node - mirror) / 2
        assert read == pytest.approx(scale * x)


@pytest.mark.parametrize("width", [1280, 375])
def test_in_a_browser(tab, folder, width):
    tab.open(folder / "report.html", width)
    assert tab.value("document.querySelector('h1').innerText") == NAME
    assert tab.value("document.documentElement.scrollWidth") <= width
    assert tab.complaints() == []


def test_the_browser_check_notices_a_request(tab, tmp_path):
    (page := tmp_path / "page.html").write_text('<!doctype html><img src="absent.png">')
    tab.open(page, 1280)
    assert (tmp_path / "absent.png").as_uri() in tab.complaints()
