import openpyxl
import pytest

from lpu_eda.errors import InputError
from lpu_eda.parts.offer import base_number
from lpu_eda.parts.stock import stock_of
from lpu_eda.parts.stock_file import read_offers
from lpu_eda.readers.formats.packed import archive_members, stored_zip
from tests.readers.writers import workbook

DRAWER = [(4700, 0.001, 1200), (1e6, 0.01, 30)]


def read(tmp_path, content):
    file = tmp_path / "drawer.csv"
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return [(offer.ohms, offer.tolerance, offer.pieces) for offer in read_offers(file)]


@pytest.mark.parametrize(
    "content",
    [
        "ohms,tolerance,stock\n4700,0.001,1200\n1e+06,0.01,30",
        "\ufeffOhms;Tolerance;Stock\r\n4700;0,001;1.200\r\n1,00E+06;0,01;30\r\n;;\r\n",
        'Drawer 3\n\nStock,Ohms,Tolerance,Bin\n"1,200","4,700",0.1%,A1\n30,"1,000,000",1%,A2',
        "sep=;\nValue;Tol.;Qty\n4k7;±0,1 %;1 200\n1 MΩ;±1 %;30 pcs\nTotal;;1230",
        "ohms\ttolerance\tstock\n4.7k\t0.1%\t1200\n1Meg\t1%\t30".encode("utf-16"),
        "Resistance (kΩ),Tolerance (%),Quantity\n4.7,0.1,1200.0\n1000,1,30",
        "ohms;tolerance;stock\n4.700;0,1;1200\n1.000.000;1;30",
        "ohms tolerance stock\n4K7 0.1% 1200\n1M0 1% 30",
    ],
)
def test_a_drawer_as_people_save_it(tmp_path, content):
    assert read(tmp_path, content) == DRAWER


def test_a_workbook_with_percent_cells(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Resistors")
    for row in [("Ohms", "Tolerance (%)", "Stock"), *DRAWER]:
        sheet.append(row)
    sheet["B2"].number_format = sheet["B3"].number_format = "0.0%"
    book.save(tmp_path / "drawer.xlsx")
    assert read(tmp_path, (tmp_path / "drawer.xlsx").read_bytes()) == DRAWER


def test_a_percent_sign_that_is_only_printed_does_not_scale(tmp_path):
    def with_sign(book):
        book.active["B2"].number_format = book.active["B3"].number_format = '0.0"%"'

    rows = [("Ohms", "Tolerance", "Stock"), (4700, 0.1, 1200), (1e6, 1, 30, "a remark")]
    assert read(tmp_path, workbook(rows, with_sign)) == DRAWER


def test_a_workbook_that_understates_its_extent_loses_no_row(tmp_path):
    members = archive_members(workbook([("Ohms", "Tolerance", "Stock"), *DRAWER]))
    sheet = "xl/worksheets/sheet1.xml"
    assert b'"A1:C3"' in members[sheet]
    members[sheet] = members[sheet].replace(b'"A1:C3"', b'"A1:C2"')
    assert read(tmp_path, stored_zip(members).getvalue()) == DRAWER


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no row near its top names the columns"),
        ("ohms,stock\n100,5", "names the columns ohms, tolerance and stock"),
        ("ohms,tolerance,stock", "no row below its heading"),
        ("ohms,tolerance,stock\n100,1%,5\nred,1%,5", "line 3: ohms 'red' is no resistance"),
        ("ohms,tolerance,stock\n#REF!,1%,5", "line 2: ohms '#REF!' is no resistance"),
        ("ohms,tolerance,stock\n1m,1%,5", "line 2: ohms '1m' is no resistance"),
        ("ohms,tolerance,stock\n-100,1%,5", "line 2: ohms '-100' is no number"),
        ("ohms,tolerance,stock\n100,,5", "line 2 has no tolerance"),
        ("ohms,tolerance,stock\n100,1%,some", "line 2: stock 'some' is no number"),
        ("ohms,tolerance,stock\n100,0.1,5", "may be 0.1% or 10%"),
        ("ohms,tolerance,stock\n100,0.001,5\n200,1,5", "write both with a percent sign"),
        ("ohms;tolerance;stock\n4.700;1%;5", "may have thousands or decimals"),
        ("ohms,tolerance,stock\n4,7k,1%,5", "line 2 has more cells"),
        ("ohms,value,tolerance,stock\n1,2,1%,5", "two columns hold ohms"),
        (b"PK\x03\x04 not a workbook", "save it as CSV"),
    ],
)
def test_refusals_name_the_file_and_the_place(tmp_path, content, message):
    with pytest.raises(InputError, match=f"drawer.csv: .*{message}"):
        read(tmp_path, content)


def test_bins_add_up_and_only_the_boards_size_counts(tmp_path):
    file = tmp_path / "list.csv"
    rows = "1k,1%,3,603", "1k,1%,3,0603", "2k,1%,5,", "3k,1%,99,0805", "4k,0.1%,6,0603"
    file.write_text("\n".join(["ohms,tolerance,stock,package", *rows]))
    stock, values = stock_of(file), (1e3, 2e3, 3e3, 4e3)
    assert [ohms for ohms in values if stock.resistor(ohms, 0.01, count=3)] == [1e3, 4e3]
    assert [ohms for ohms in values if stock.resistor(ohms, 0.001)] == [4e3]
    file.write_text("ohms,tolerance,stock,package\n3k,1%,99,0805")
    with pytest.raises(InputError, match="no resistor in stock in the board's size, 0603"):
        stock_of(file)


def test_packing_is_no_difference_but_a_package_is():
    same = [("ADG1414BRUZ", "ADG1414BRUZ-REEL7"), ("OPA4197IDR", "OPA4197ID")]
    same += [("LTC2050HVCS5#TRMPBF", "LTC2050HVCS5#TRPBF"), ("74HC595D,118", "74HC595D")]
    assert all(base_number(one) == base_number(other) for one, other in same)
    assert base_number("OPA2197IDGKR") != base_number("OPA2197IDR")
