"""Whatever could change the numbers is applied, or the file is refused."""

import io
import json
import re

import numpy as np
import pytest
import scipy.io

from lpu_eda import InputError
from tests.readers import writers
from tests.readers.writers import load, table, workbook

A = np.array([[5, -1, 0.5], [-1, 4, 1], [0.5, 1, 6]])
B = np.array([2, -3.5, 7])
ROWS, CSV = table(A, " "), table(A)
INLINE = ROWS.replace("\n", "; ")

TITLES = (
    *("Stiffness (N/m)", "Run of 12/03/2025", "Table 2: results, 2026", "3x3 matrix", "K ="),
    *(
        "# E = 7e10, tol 1e-9",
        "% by solver 2.1",
        "Sample of 1000 days",
        "*** K ***",
        "Page 1 of 100",
    ),
    *("dt=1e-3", "Tolerance 1e-9", "Response at 1000 Hz", "Run 2, time = 1e-3 s", "95% confidence"),
)
FACTORS = (
    *("1.0e+03 *", "10^3 ×", "10³ ×", "x 1000", "(×1e3)", "values in thousands", "Scale: 1000"),
    *("# multiply by 1000", "Common scale factor is 1000", "K = EA/L *", "[10^3 N]", "in 1000 N"),
)
STRAYS = ("...", "⋮", "... 2 more rows", "K = K*2;", "K(1,1) = 9", "7kN 8kN 9kN", "in %", "] / 2")
NAMES = (
    ("u", "v", "w", "x", "y"),
    ("n10", "n2", "n7", "n1", "n30"),
    ("ALV", "BMW", "SAP", "V", "MA"),
)


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def dressed(rng, values, names, separator):
    """A table of the values in a random dress, and whether a reader must accept it."""
    dress = pick(rng, ("plain", "title", "title", "percent", "factor", "stray", "units"))
    scale = {"percent": 100, "factor": 1e-3}.get(dress, 1)
    sign = pick(rng, ("%", " %")) if dress == "percent" else ""
    rows = [[f"{value * scale:.10g}{sign}" for value in row] for row in values]
    if dress == "units":
        for at, row in enumerate(rows):
            unit, size = ("kN", 1000) if at else ("N", 1)
            row[:] = [*(f"{value / size:.10g}" for value in values[at]), unit]
    if names:
        side = pick(rng, (0, 99)) if values.shape[1] == 1 else 0
        for row, name in zip(rows, names, strict=True):
            row.insert(side, pick(rng, (name, name.upper(), name.lower())))
        rows = [rows[at] for at in rng.permutation(len(rows))]
        rows[:0] = [["name", *names]] if values.shape[1] > 1 else []
    lines = [separator.join(row) for row in rows]
    if dress in ("title", "factor"):
        lines.insert(0, pick(rng, TITLES if dress == "title" else FACTORS))
    if dress == "stray":
        lines.insert(rng.integers(len(lines) + 1), pick(rng, STRAYS))
    return "\n".join(lines) + "\n", dress


@pytest.mark.parametrize("runs", [400, pytest.param(10_000, marks=pytest.mark.slow)])
def test_a_dressed_system_is_read_rightly_or_refused(tmp_path, runs):
    rng, read = np.random.default_rng(17), 0
    for _ in range(runs):
        n = int(rng.integers(2, 6))
        half = rng.integers(-40, 40, (n, n)) / 8
        matrix, rhs = half + half.T + 50.5 * np.eye(n), rng.integers(-99, 99, (n, 1)) + 0.25
        names = pick(rng, (None, pick(rng, NAMES)[:n]))
        separator = pick(rng, (",", ";", "\t", " "))
        texts, dresses = zip(
            *(dressed(rng, v, names, separator) for v in (matrix, rhs)), strict=True
        )
        try:
            system = load(tmp_path, *texts)
        except InputError:
            assert re.search(r" % \w", texts[1]) or set(dresses) - {"plain", "percent"}, texts
            continue
        read += 1
        assert "stray" not in dresses, texts
        assert system.matrix == pytest.approx(matrix), texts
        assert system.rhs == pytest.approx(rhs.ravel()), texts
    assert read > runs / 4


@pytest.mark.parametrize("title", TITLES)
def test_titles_and_footers_are_skipped(tmp_path, title):
    assert np.array_equal(load(tmp_path, f"{title}\n{CSV}{title}\n").matrix, A)


@pytest.mark.parametrize("title", ["Time 1e-3 s", "12,500 samples", "1,5 mm plate", "3 3 matrix"])
def test_titles_that_only_a_matrix_makes_plain(tmp_path, title):
    text = ROWS if title.endswith("matrix") else CSV
    assert np.array_equal(load(tmp_path, f"{title}\n{text}").matrix, A)


@pytest.mark.parametrize(
    "text",
    [
        "95% confidence\n2\n-3.5\n7\n",
        "Iteration 1000\n2\n-3.5\n7\n",
        "200% wind\n-350% snow\n700% dead\n",
        "I(x^2),(Intercept),x1*x2\n2,-3.5,7\n",
    ],
)
def test_text_with_numbers_beside_b(tmp_path, text):
    assert load(tmp_path, CSV, text).rhs == pytest.approx(B)


@pytest.mark.parametrize("title", ["Stiffness 1e3 N/m", "Time in 1e-3 s", "dt = 1e-3, units 1e3"])
def test_a_round_number_that_is_no_condition_is_refused(tmp_path, title):
    with pytest.raises(InputError, match="may be a factor"):
        load(tmp_path, f"{title}\n{CSV}")


@pytest.mark.parametrize("stray", ["5 6 abc", "1.5 2.5 abc", "5;6;abc", "4kN,1kN,2kN"])
def test_a_stray_row_is_no_title(tmp_path, stray):
    with pytest.raises(InputError, match="line 1"):
        load(tmp_path, f"{stray}\n{CSV}")


@pytest.mark.parametrize(
    ("text", "factor"),
    [
        (f"K = 2e3*[{INLINE}];", 2000),
        (f"K = [{INLINE}] / 4;", 0.25),
        (f"K = (1/2) * [\n{ROWS}]", 0.5),
        (f"K = 10**-3 * np.array({A.tolist()})", 0.001),
        (f"K = 3×3\n10⁴ ×\n{ROWS}", 1e4),
        (f"K = 1.0e-02 *\n\n{ROWS}", 0.01),
        (f"K =\n\nCommon scale factor is 100\n\n{ROWS}", 100),
        (table(A, ";", "{} %".format).replace(".", ","), 0.01),
        ("    u    v  \\\nu   5   -1\nv  -1    4\nw  .5    1\n\n    w\nu  .5\nv   1\nw   6\n", 1),
        (f"structure(c({', '.join(map(str, A.flat))}), dim = c(3L, 3L))", 1),
    ],
)
def test_what_is_understood(tmp_path, text, factor):
    assert load(tmp_path, text).matrix == pytest.approx(A * factor)


@pytest.mark.parametrize(
    ("matrix", "rhs", "message"),
    [
        (f"K = k*[{INLINE}];", None, r"'K = k\*\[.*nothing is calculated"),
        (f"K = 3×3\n103 ×\n{ROWS}", None, "line 2 .*factor"),
        (f"4×4 Matrix{{Float64}}:\n{ROWS}", None, "says that it is 4 x 4"),
        ("Survey 2025\n$5,$1\n$1,$4\n", None, "line 2"),
        ("Survey 2025\n", None, "holds no table"),
        (json.dumps({"scale": 1000, "K": A.tolist()}), None, "the key 'scale'"),
        (workbook([["Scale", 1000], [], *A.tolist()]), None, "row 1 .*factor"),
        (",u,v,w\nu,5,-1,0.5\nv,-1,4,1\n", None, "'w' has no row"),
        (CSV, "2 kN\n-3500 N\n7 kN\n", "line 2, column 2 is in N and line 1, column 2 is in kN"),
        (CSV, "2 kN\n-3500\n7 kN\n", "line 2 has no unit"),
        (CSV, "Return (%)\n2\n-3.5\n7\n", "line 1 .*percent"),
        (CSV, "2 % Oil\n-3.5 % Gas\n7 % Coal\n", "line 1.*percent sign or begin a comment"),
        (CSV, "Time 1e-3 s\n2\n-3.5\n7\n", "line 1 .*factor"),
        (CSV, "95% confidence\n2\n-3.5\n", "b has 2 entries"),
        (CSV, "[1] 2 -3.5\n[9] 7\n", "line 2 does not go on"),
        (json.dumps({"K": A.tolist(), "F": [1, 2]}), None, "b has 2 entries"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_is_refused_with_its_place(tmp_path, matrix, rhs, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, matrix, rhs)


def test_a_percent_format_in_a_workbook_is_not_applied_twice(tmp_path):
    def shown_as_percent(book):
        for row in book.active["A2:C4"]:
            for cell in row:
                cell.number_format = "0.0%"

    data = workbook([["Covariance (%)"], *A.tolist()], shown_as_percent)
    assert np.array_equal(load(tmp_path, data).matrix, A)


def workspaces():
    variables = {"E": 7e10, "A": 0.02, "b": 0.3, "K": A, "F": B}
    lists = {name: np.array(value).tolist() for name, value in variables.items()}
    matlab, arrays = io.BytesIO(), io.BytesIO()
    scipy.io.savemat(matlab, variables)
    np.savez(arrays, **variables)
    yield from (matlab.getvalue(), arrays.getvalue(), json.dumps(lists))
    yield "".join(f"{name} = {value}\n" for name, value in lists.items())
    yield "".join(f"{name} =\n\n{table(np.atleast_2d(v), ' ')}\n" for name, v in variables.items())


@pytest.mark.parametrize("data", list(workspaces()), ids=["mat", "npz", "json", "script", "screen"])
def test_a_scalar_never_wins(tmp_path, data):
    system = load(tmp_path, data)
    assert np.array_equal(system.matrix, A) and np.array_equal(system.rhs, B)


def offers(message):
    """The keywords for each flag in a refusal. NAME stands for the name that the user knows."""
    for flag, word in re.findall(r"--([a-z-]+)(?: (\w+(?::\w+)?))?", message):
        keyword = flag.replace("-", "_")
        if flag in ("mirror", "normal-equations"):
            yield {keyword: True}
        else:
            yield {keyword: {"pick": "K", "pick-rhs": "f2"}[flag] if word == "NAME" else word}


TALL, SKEW = np.vstack([A[:2], [[1, 2.5, 3], [0.5, 7, 1]]]), A + np.diag([1, 1], 1)
COLUMN = table(B[:, None])
LABELLED = "".join(f"{name},{row}\n" for name, row in zip("uvw", CSV.split(), strict=True))
SEVERAL = {"K": A.tolist(), "M": np.eye(3).tolist(), "f2": B.tolist()}
X = np.linalg.solve(A, B)
# The files, and the right x. Where a refusal offers a choice, that of each reading in turn.
OFFERING = {
    "augmented": (table(np.c_[A, B]), None, [X]),
    "flat": (table(A.reshape(1, 9)), COLUMN, [X]),
    "triangle": (table(np.tril(A)), COLUMN, [X, np.linalg.solve(np.tril(A), B)]),
    "small triangle": ("5\n-1,4\n", "4\n3\n", [[1, 1]]),
    "unsymmetric": (table(SKEW), COLUMN, [np.linalg.solve(SKEW, B)]),
    "indefinite": ("1,2\n2,1\n", "3\n3\n", [[1, 1]]),
    "tall": (table(TALL), table((TALL @ X)[:, None]), [X]),
    "number labels": (",7,3\n7,5,-1\n3,-1,4\n", "4\n3\n", [[1, 1]]),
    "decimal mark": ("2,000\t0\n0\t4,000\n", "2\n4\n", [[0.001, 0.001], [1, 1]]),
    "thousands in b": ("2,5;0\n0;4\n", "2.500\n4.000\n", [[1000, 1000]]),
    "several matrices": (json.dumps(SEVERAL), COLUMN, [X]),
    "several vectors": (CSV, json.dumps({"f1": [1, 2, 3], "f2": B.tolist()}), [X]),
    "a length above b": ("5,-1\n-1,4\n", "2\n4\n3\n", [[1, 1]]),
    "a shuffled last column": (LABELLED, "id,old,new\nw,0.5,7\nu,0.5,2\nv,0.5,-3.5\n", [X]),
}


@pytest.mark.parametrize("kind", OFFERING)
def test_every_flag_that_a_refusal_offers_leads_to_the_answer(tmp_path, kind):
    matrix, rhs, answers = OFFERING[kind]
    with pytest.raises(InputError) as refusal:
        load(tmp_path, matrix, rhs)
    for flags, x in zip(offers(str(refusal.value)), answers, strict=True):
        assert load(tmp_path, matrix, rhs, **flags).solution == pytest.approx(x)


@pytest.mark.parametrize(
    "text",
    [
        "".join(f"1,{line}" for line in writers.triplets(A).replace(" ", ",").splitlines(True)),
        CSV + "4.5,4,7.5\n",
        "1.5,2\n3,4\n5,6.5\n".replace("\n", ",") + "7,8,9\n",
    ],
    ids=["entries with a case number", "a row of sums", "nine numbers"],
)
def test_no_flag_is_offered_that_would_mislead(tmp_path, text):
    with pytest.raises(InputError) as refusal:
        load(tmp_path, text)
    assert not list(offers(str(refusal.value)))
