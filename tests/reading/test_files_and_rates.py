"""Binary files, the paper's notation, and rate matrices without their diagonal."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse
import sympy as sp

from cliffsym import parse_matrix, read_matrix
from cliffsym.errors import InputError

a, b = sp.symbols("a b")
ARRAY = np.array([[0.1, -2], [0, 1e-20]])


def saved(save, *arguments, **options):
    file = io.BytesIO()
    save(file, *arguments, **options)
    file.seek(0)
    return file


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


@pytest.mark.parametrize("array", [ARRAY, ARRAY * (1 - 2j), np.asfortranarray(ARRAY), np.eye(2, dtype=">i2")])
def test_arrays_keep_their_values(array):
    for file in [
        saved(np.save, array),
        saved(np.savez_compressed, A=array),
        saved(scipy.io.savemat, {"A": array, "title": "rates"}),
        saved(scipy.io.savemat, {"A": scipy.sparse.csc_array(array + 0.0)}, do_compression=True),
    ]:
        assert np.array_equal(np.array(read_matrix(file), complex), array)


def test_one_of_several_is_chosen_by_name():
    for file in [
        saved(np.savez, A=ARRAY, B=[[7]]),
        saved(scipy.io.savemat, {"A": ARRAY, "B": 7}),
        workbook(A=[[1]], B=[[7]]),
    ]:
        with pytest.raises(InputError, match=r"\(A, B\)"):
            read_matrix(io.BytesIO(file.getvalue()))
        assert read_matrix(file, name="B").tolist() == [[7]]


def test_a_sheet_is_a_table():
    rows = [
        ["Transition rates"],
        [],
        [None, None, "ill", "well"],
        [None, "well", 1.234, "-"],
        [None, "ill", "-", "a"],
    ]
    found = read_matrix(workbook(Notes=[["From the trial"]], Q=rows), rates="rows", decimal=",")
    assert found.tolist() == [[sp.Rational("-1.234"), sp.Float("1.234")], [a, -a]]


@pytest.mark.parametrize(
    "text",
    [
        "1\xa0200,5;0\n0;1",
        'state,"in the\ngut",blood\n"in the\ngut",1200.5,0\nblood,0,1',
        "\x1b[32m1200.5 0\x1b[0m\n0 1",
    ],
)
def test_what_exports_leave_in_a_table(text):
    assert parse_matrix(text).tolist() == [[1200.5, 0], [0, 1]]


def test_refuses():
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(5_000_000))
    unknown_element = bytearray(saved(scipy.io.savemat, {"A": ARRAY}).getvalue())
    unknown_element[176] = 200
    falling_index = bytearray(saved(scipy.io.savemat, {"A": scipy.sparse.csc_array(ARRAY)}).getvalue())
    falling_index[216] = 0
    for file, message in [
        (io.BytesIO(falling_index), "damaged"),
        (saved(np.save, np.array([[a]])), "objects"),
        (saved(np.save, np.zeros((2, 2, 2))), "3 dimensions"),
        (saved(np.save, [[np.nan]]), "row 1, column 1"),
        (saved(np.save, np.zeros(300)), "limit"),
        (io.BytesIO(saved(np.save, ARRAY).getvalue()[:-3]), "damaged"),
        (io.BytesIO(unknown_element), "damaged"),
        (saved(scipy.io.savemat, {"A": np.zeros((800, 800))}, do_compression=True), "unpacked"),
        (io.BytesIO(bomb.getvalue()), "unpacked"),
        (io.BytesIO(b"about -1,0\n0,1"), "remark"),
        (io.BytesIO(b"MATLAB 7.3 MAT-file"), "-v7"),
        (io.BytesIO(b"# name: A\n# type: sparse matrix\n1 1 5\n2 2 6\n2 1 7\n"), "Octave"),
        (workbook(Q=[[1, "=A1"], [2, 3]]), "no stored value"),
    ]:
        with pytest.raises(InputError, match=message):
            read_matrix(file)


@pytest.mark.parametrize(
    "text",
    [
        "> A := linalg[matrix](2, 2, [0, 1, a, b]);",
        "linalg[matrix]([[0, 1], [a, b]])",
        r"\pmatrix{0 & 1 \cr {a} & b \cr}",
        r"$$A = \left(\matrix{0 & 1 \cr a & b}\right)$$",
        r"A := \left[ {\begin{array}{rr} 0 & 1 \\ a & b \end{array}} \right]",
    ],
)
def test_the_notation_of_the_paper(text):
    assert parse_matrix(text).tolist() == [[0, 1], [a, b]]


@pytest.mark.parametrize(
    "text",
    [
        "[[-, a, 1], [2, -, 0], [b, 3, -]]",
        "[- a 1; 2 - 0; b 3 -]",
        "{{·, a, 1}, {2, ·, 0}, {b, 4 - 1, ·}}",
        '[["-", "a", 1], [2, "-", 0], ["b", 3, "-"]]',
        ",A,C,G\nA,–,a,1\nC,2,–,0\nG,b,3,–\n",
        "* a 1\n2 * 0\nb 3 *",
        "\\begin{pmatrix} \\cdot & a & 1 \\\\\n 2 & - & 0 \\\\ b & 3 & \\cdot\n\\end{pmatrix}",
    ],
)
def test_rates_fill_the_diagonal(text):
    assert parse_matrix(text, rates="rows").tolist() == [[-a - 1, a, 1], [2, -2, 0], [b, 3, -b - 3]]
    assert list(parse_matrix(text, rates="columns").diagonal()) == [-b - 2, -a - 3, -1]
    with pytest.raises(InputError, match="--rates"):
        parse_matrix(text)


@pytest.mark.parametrize(
    "text", ["[[-, -], [1, -]]", "[1 2; 3 4]", "[- 1 - a; 2 -]", "[[-, 1, 2], [1, -, 3]]"]
)
def test_rates_need_a_diagonal_of_marks(text):
    with pytest.raises(InputError):
        parse_matrix(text, rates="rows")


@pytest.mark.parametrize("corner", ["", "state", "Q"])
@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (",well,ill\nwell,-1,1\nill,,-3", "row 'ill' and the column 'well' is empty"),
        (",well,ill\nwell,-1,1\nill,3,", "row 'ill' and the column 'ill' is empty"),
        (",A,B\nA,-1,NaN\nB,3,-3", "row 'A' and the column 'B' is NaN"),
        (",A,B\nA,-1,1\nB,3,-3\nSum,2,-2", "row 'Sum' looks like a total"),
        (",A,B,Total\nA,-1,1,0\nB,3,-3,0\nTotal,2,-2,0", "'Total' looks like a total"),
        (",A,B,origin\nA,-1,1,from the trial\nB,3,-3,", "column 'origin' holds remarks"),
        (",A,B\nA,-1,1,a guess\nB,3,-3", "column with no label"),
    ],
)
def test_a_flaw_in_a_labelled_table_is_named(corner, table, cause):
    with pytest.raises(InputError, match=cause):
        parse_matrix(corner + table)
