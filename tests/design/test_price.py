from collections import Counter

import pytest

from lpu_eda.design.price import price_of_parts
from lpu_eda.kicad.profiles import fabricator
from lpu_eda.parts import catalogue
from lpu_eda.parts.stock import resistor_part, stock_of
from lpu_eda.report.summary import price_rows
from tests.stocks import write_list


@pytest.fixture
def stock(tmp_path):
    return stock_of(write_list(tmp_path / "list.csv"))


def board(stock, values):
    """Ten of each value at 0.1%, five fee-free resistors, an op-amp and a header."""
    counts = Counter({resistor_part(stock.resistor(ohms, 0.001)): 10 for ohms in values})
    counts[resistor_part(stock.resistor(1e6, 0.01))] = 5
    ((_, opamp),) = next(stock.equals(catalogue.part("OPA2197")))
    return counts + Counter([opamp, catalogue.header(1, 4)])


def test_a_price_by_hand(stock):
    price = price_of_parts(board(stock, [1e3, 2e3]), (100, 50), fabricator("jlcpcb"), stock)
    by_hand = {
        "parts": 2.81 + 2,  # 2 x (20 x 0.02 + 5 x 0.001 + 2)
        "parts without a price": 0.80,  # 2 x 4 pins x 0.10
        "bare boards": 10.00,  # 7 + 5 x 50 cm2 x 0.012
        "loading fees": 12.28,  # two values, the op-amp and the header, x 3.07
        "joints": 3.87,  # 2 x 58 x 0.0016 + 2 x 4 x 0.0165 + 3.55
        "set-up and stencil": 9.71,
    }
    assert {line.item: line.usd for line in price.lines} == pytest.approx(by_hand)
    assert (price.usd, price.boards, price.assembly) == (41.47, 2, "Economic")
    assert [line.item for line in price.lines if line.guessed] == list(by_hand)[1:3]
    total, items = (text for _, text in price_rows({"cost": price.as_record()}))
    assert total == "about $41 for 2 boards at JLCPCB, Economic assembly"
    assert "bare boards $10 (a guess)" in items


def test_a_few_cents_are_not_shown_as_nothing(stock):
    cost = price_of_parts(board(stock, [1e3]), None, fabricator("jlcpcb"), stock).as_record()
    cost["lines"][1]["usd"] = 0.4
    assert "parts without a price under $1 (a guess)" in dict(price_rows({"cost": cost}))[""]


@pytest.mark.parametrize(
    ("size", "service", "lacking"),
    [
        ((100, 100), "Standard", "edge rails"),
        ((100, 60), "Economic", "shipping"),
        ((300, 300), "Standard", "the fee for a large board"),
        (None, "Standard", "the bare board"),
    ],
)
def test_many_lines_go_to_standard_assembly_if_it_takes_the_board(stock, size, service, lacking):
    counts = board(stock, [o for o in sorted(stock.resistors) if stock.resistor(o, 0.001)][:30])
    price = price_of_parts(counts, size, fabricator("jlcpcb"), stock)
    assert (price.assembly, price.left_out[0]) == (service, lacking)


def test_unknown_fees_are_left_out_and_named(stock):
    price = price_of_parts(board(stock, [1e3]), (100, 50), fabricator("pcbway"), stock)
    assert price.boards == 5
    assert price.usd == pytest.approx(5 * (0.2 + 0.005 + 2 + 0.4), abs=0.01)
    assert price.left_out[:2] == ("assembly", "the bare board")
