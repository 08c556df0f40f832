"""Ordinary files give what a clean one gives."""

import bz2
import json

import pytest

from lpu_eda import InputError, load_system
from tests.readers.writers import workbook

A = [[4.5, -1.25, 0.5], [-1.25, 3.75, -0.125], [0.5, -0.125, 1200.5]]
CSV = "4.5,-1.25,0.5\n-1.25,3.75,-0.125\n0.5,-0.125,1200.5\n"
SEMICOLONS = CSV.replace(",", ";").replace(".", ",")
MARKET = (
    "%%MatrixMarket matrix coordinate real symmetric\n% Träger\n3 3 6\n"
    "1 1 4.5\n2 1 -1.25\n2 2 3.75\n3 1 0.5\n3 2 -0.125\n3 3 1200.5\n"
)
JSON = json.dumps({"title": "Träger", "A": A}, ensure_ascii=False, indent=1)


def labelled(corner, names):
    rows = (f"{name},{row}" for name, row in zip(names, CSV.splitlines(), strict=True))
    return "\n".join([",".join([corner, *names]), *rows])


def read(tmp_path, data, **flags):
    (file := tmp_path / "A MATRIX.DAT").write_bytes(
        data.encode() if isinstance(data, str) else data
    )
    return load_system(file, **flags).matrix.tolist()


@pytest.mark.parametrize("text", ["Träger\n" + CSV, MARKET, JSON], ids=["csv", "mtx", "json"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings_and_line_ends(tmp_path, text, line_end, encoding):
    assert read(tmp_path, text.replace("\n", line_end).encode(encoding)) == A


SAVED = {
    "decimal commas": SEMICOLONS,
    "the fastest bzip2": bz2.compress(CSV.encode(), 1),
    "a sep line": "sep=;\n" + SEMICOLONS,
    "quoted cells": "\n".join(",".join(f'"{v}"' for v in row) for row in A),
    "a title and comments": "Stiffness, 2026\n# in N/m\n" + CSV + "# end\n",
    "empty rows": ",,\n\n" + CSV.replace("\n", "\n\n") + ",,\n",
    "trailing separators": CSV.replace("\n", ",\n"),
    "spaces": CSV.replace(",", " , "),
    "labels": labelled("node", ["left", "middle", "right"]),
    "sorted rows, labelled on the right": "w,v,u,node\n"
    + "\n".join(map(",".join, zip(CSV.split()[::-1], "uvw", strict=True))),
    "pandas' labels": labelled("", ["0", "1", "2"]),
    "pandas' header alone": "0,1,2\n" + CSV,
    "Fortran exponents": CSV.replace("1200.5", "1.2005D+03"),
    "the Unicode minus": CSV.replace("-", "−"),
    "the lower triangle": "4.5\n-1.25,3.75\n0.5,-0.125,1200.5\n",
    "the upper triangle": "4.5,-1.25,0.5\n,3.75,-0.125\n,,1200.5\n",
    "a banner in capitals": MARKET.upper(),
    "blank lines in a Matrix Market file": MARKET.replace("\n", " \n\n"),
    "numbers as JSON strings": json.dumps([[str(v) for v in row] for row in A]),
    "a title in a workbook": workbook(
        [["Stiffness"], [], [None, "u", "v", "w"], *([None, *r] for r in A)]
    ),
    "text cells in a workbook": workbook([[str(v) for v in row] for row in A]),
    "notes on a first sheet": workbook(
        A, lambda book: book.create_sheet("Notes", 0).append(["Hi"])
    ),
}


@pytest.mark.parametrize("kind", SAVED)
def test_as_saved(tmp_path, kind):
    assert read(tmp_path, SAVED[kind]) == A


@pytest.mark.parametrize(
    ("text", "flag", "flags", "matrix"),
    [
        ("4,000\t1,000\n1,000\t3,000", "--decimal", {"decimal": "comma"}, [[4, 1], [1, 3]]),
        ("4,0\n1,3", "--mirror", {"mirror": True}, [[4, 1], [1, 3]]),
        ("4,1,7\n1,3,8", "--layout augmented", {"layout": "augmented"}, [[4, 1], [1, 3]]),
        ("4 1 1 3", "--layout flat", {"layout": "flat"}, [[4, 1], [1, 3]]),
    ],
)
def test_an_ambiguity_names_the_flag_that_settles_it(tmp_path, text, flag, flags, matrix):
    with pytest.raises(InputError, match=flag):
        read(tmp_path, text)
    assert read(tmp_path, text, **flags) == matrix
