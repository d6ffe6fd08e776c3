"""Every way of writing the same numbers gives the same columns, or a message that names the cause."""

import io
import pickle
import re
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from flint import arb, fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

from mpsl import Ball, InputError
from mpsl.arithmetic.precision import working_precision
from mpsl.checking.columns import find_columns
from mpsl.checking.entries import Choices
from mpsl.checking.layouts.source import read_source
from mpsl.number_files.numerals import Numeral
from mpsl.number_files.sources import MAX_BYTES

A, B, C = "-3.2504", "70.9789", "1234.5678"
CLEAN = [(1, A), (2, B), (3, C)]
OTHER = [(1, "-3.2505"), (2, "70.9788"), (3, "1234.5679")]


@pytest.fixture
def columns(tmp_path):
    def read(source, mark=None, **choices):
        if isinstance(source, str | bytes):
            (tmp_path / "f").write_bytes(source.encode() if isinstance(source, str) else source)
            source = tmp_path / "f"
        return find_columns(read_source(source, mark), Choices(**choices))

    return read


def pairs(column):
    return [(e.k, str(e.value) if isinstance(e.value, Numeral) else None) for e in column.entries]


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


ONE_CODE = [
    "A\nB\nC",
    "A, B, C\n",
    "lambda\nA\nB\nC\n",
    "A,\nB,\nC\n",
    "3 eigenvalues\n1 A\n2 B\n3 C\n",
    "Computed errors\n1 A 0\n2 B 0\n3 C 0\n",
    "k,E\n1,A# first\nk,E\n2,B\n3,C\n",
    "lambda\n-\nA\nB\nC\n",
    "1 A\n2 B\n3 C\n",
    "  1\t A\n  2\t B\n  3\t C\n",
    "1. A\n2. B\n3. C\n",
    "1) A\n2) B\n3) C\n",
    "1: A\n2: B\n3: C\n",
    "A,1\nB,2\nC,3\n",
    "1.000e+00 A\n2.000e+00 B\n3.000e+00 C\n",
    "k,lambda\n1,A\n\n,\n2,B\n3,C\n,\n",
    "Lambda ; K \nA ; 1\nB ; 2\nC ; 3\n",
    '"k","lambda",\n"1","A",\n"2","B",\n"3","C",\n',
    "sep=;\n#;E\n1;A\n2;B\n3;C\n",
    "Results of run 7, 2024-01-05\nN = 100\ntol = 1e-8\n\nk lambda\n--- ------\n1 A\n2 B\n3 C\nDone in 3 s\n",
    "3 eigenvalues\nk,lambda\n1,A\n2,B\n3,C\n",
    "Rows,3\nMesh,1000\nk,lambda\n-,eV\n1,A\n2,B\n3,C\n",
    "# made by my code\n# k lambda\n1 A  # the lowest\n% skip\n2 B ! fine\n3 C\n",
    "k,lambda,time (s),remarks\n1,A,0.25,ok\n2,B,0.5,run 2\n3,C,0.1,\n",
    ",0\n0,A\n1,B\n2,C\n",
    ",k,lambda\n0,1,A\n1,2,B\n2,3,C\n",
    '"k" "lambda"\n"1" 1 A\n"2" 2 B\n"3" 3 C\n',
    "```\n| k | lambda |\n|---|---:|\n| 1 | A |\n| 2 | B |\n| 3 | C |\n```\n",
    "\\begin{tabular}{ll}\nk & lambda \\\\\n\\hline\n$1$ & $A$ \\\\\n2 & B \\\\\n3 & C \\\\\n\\end{tabular}",
    "E[1] = A\nE[2] = B\nE[3] = C\n",
    "k=1 lambda=A\nk=2 lambda=B\nk=3 lambda=C\n",
    "Eigenvalue 1: A\nEigenvalue 2: B\nEigenvalue 3: C\n",
    "k,1,2,3\nmine,A,B,C\n",
    "1 2 3\nA B C\n",
    "[1] A B C\n",
    "$values\n[1] A B\n[3] C\n",
    "[1] A\n[1] B\n[1] C\n",
    "[1] 1 A\n[1] 2 B\n[1] 3 C\n",
    "[1] A\n[2] B\n[3] C\n",
    "3\nA\nB\nC\n",
    "Run 2\n   3\n1 A\n2 B\n3 C\n",
    "3\nA B C\n",
    "Run 12.03.2024\n1;A\n2;B\n3;C\n",
    "12.03.2024\nA\nB\nC\n",
    "1 A +- 1e-3\n2 B +- 1e-3\n3 C +- 1e-3\n",
    "{1: A, 2: B, 3: C}",
    "[A, B, C]",
    '["A", "B", "C"]',
    "[[1, A], [2, B], [3, C]]",
    "[(1, A), (2, B), (3, C)]",
    "[np.float64(A), mpf('B'), Decimal('C')]",
    "array([A, B,\n       C])",
    "[A B\n C]",
    "(* from Mathematica *)\n{{1, A`20.}, {2, B``15}, {3, C`}}",
    '{"1": A, "2": B, "3": C}',
    '{"code": "mine", "interval": [0, 1], "Eigenvalues": [A, B, C]}',
    '{"k": [1, 2, 3], "lambda": [A, B, C]}',
    '{"results": [{"k": 1, "E": A}, {"k": 2, "E": B}, {"k": 3, "E": C}]}',
    '{"k": 1, "E": A}\n{"k": 2, "E": B}\n{"k": 3, "E": C}\n',
    '{"format": 1, "index_base": 0, "eigenvalues": [{"k": 0, "E": A}, {"k": 1, "E": B}, {"k": 2, "E": C}]}',
]


def filled(form):
    return re.sub(r"\b[ABC]\b", lambda m: {"A": A, "B": B, "C": C}[m[0]], form)


@pytest.mark.parametrize("form", ONE_CODE)
def test_layouts_of_one_code(columns, form):
    (column,) = columns(filled(form))
    assert pairs(column) == CLEAN


@pytest.mark.parametrize(
    "text",
    [
        "-3,2504\n70,9789\n1234,5678\n",
        "1;-3,2504\n2;70,9789\n3;1.234,5678\n",
        "1\t-3,2504\n2\t7,09789E+01\n3\t1\xa0234,5678\n",
        "1 -3,2504\n2 70,9789\n3 1234,5678\n",
        'k,E\n1,"-3,2504"\n2,"70,9789"\n3,"1234,5678"\n',
        'k,E\n1,-3.2504\n2,70.9789\n3,"1,234.5678"\n',
        "-0.32504D+01\n7.09789d1\n0.12345678+004\n",
        "-32504.`20.*^-4\n7.09789*^1\n1.2345\\\n678`30*^3\n",
        "−3.2504\n7.09789×10^1\n１２３４.５６７８\n",
        "(-3.2504+0.000e+00j)\n(70.9789+0j)\n(1234.5678-0j)\n",
        "k;Schrödinger\r1;–3,2504\r2;70,9789\r3;1234,5678".encode("cp1252"),
        "k\tλ\r\n1\t-3.2504\r\n2\t70.9789\r\n3\t1234.5678\r\n".encode("utf-16"),
        npy(np.array([-3.2504, 70.9789, 1234.5678])),
        npy(np.asfortranarray([[1, -3.2504], [2, 70.9789], [3, 1234.5678]], dtype=">f8")),
        npy(np.array([(1, -3.2504), (2, 70.9789), (3, 1234.5678)], dtype=[("k", int), ("E", float)])),
        npy(np.array([A, B, C], dtype="S")),
        [-3.2504, np.float32(70.9789), 1234.5678 + 0j],
        (Decimal(A), Fraction(B), fmpq(12345678, 10000)),
        {1: A, np.int64(2): B, 3: C},
        iter([(1, A), (2, B), (3, C)]),
        np.array([[-3.2504], [70.9789], [1234.5678]]),
    ],
    ids=lambda source: repr(source)[:30] if isinstance(source, str) else type(source).__name__,
)
def test_spellings_of_numbers(columns, text):
    (column,) = columns(text)
    assert pairs(column) == CLEAN


@pytest.mark.parametrize(
    "form",
    [
        "k,x 1,y\n1,A,-3.2505\n2,B,70.9788\n3,C,1234.5679\n",
        "k   x 1   y\n1 A -3.2505\n2 B 70.9788\n3 C 1234.5679\n",
        "Two codes;;\n;;\nx 1;y\nA;-3.2505\nB;70.9788\nC;1234.5679\n",
        "k,1,2,3\nx 1,A,B,C\ny,-3.2505,70.9788,1234.5679\n",
        '{"x 1": [[1, A], [2, B], [3, C]], "y": [[1, -3.2505], [2, 70.9788], [3, 1234.5679]]}',
        '{"x 1": [A, B, C], "y": [-3.2505, 70.9788, 1234.5679]}',
        '{"x 1": {"1": A, "2": B, "3": C}, "y": {"1": -3.2505, "2": 70.9788, "3": 1234.5679}}',
    ],
)
def test_codes_side_by_side(columns, form):
    assert {column.name: pairs(column) for column in columns(filled(form))} == {"x 1": CLEAN, "y": OTHER}


def test_a_single_row_is_an_index_and_codes_if_they_agree(columns):
    assert [pairs(c) for c in columns("5,70.95,70.97\n")] == [[(5, "70.95")], [(5, "70.97")]]
    assert [pairs(c) for c in columns("0, 2.5, 9.9\n")] == [[(1, "0"), (2, "2.5"), (3, "9.9")]]


def test_a_list_may_wrap_as_fortran_writes_it(columns):
    (column,) = columns("-0.90D+01-0.60D+01-0.10D+01\n 0.60D+01 0.15D+02\n")
    assert pairs(column) == list(enumerate(["-9", "-6", "-1", "6", "15"], 1))


def test_a_row_may_wrap_as_matlab_prints_it(columns):
    (column,) = columns("E =\n\n Columns 1 through 3\n\n 1.5 4.5 9.5\n\n Columns 4 and 5\n\n 16.5 25.5\n")
    assert pairs(column) == [(k, f"{k * k}.5") for k in range(1, 6)]
    with pytest.raises(InputError, match=r"line 2: .* scale factor; print with `format long g`"):
        columns("E =\n   1.0e+02 *\n   0.015\n   0.045\n")


def test_a_first_whole_number_is_a_count_only_if_it_counts_decimals(tmp_path, columns):
    for text in ("2\n8\n18\n", "2.0\n8.1\n18.1\n", "1\n4.1\n", "3\n8.1\n18.1\n"):
        assert len(columns(text)[0].entries) == text.count("\n")
    (tmp_path / "counted").write_text("2\n8.1\n18.1\n")
    assert read_source(tmp_path / "counted", None).notes == [
        "Line 1 is read as a count; if it is an eigenvalue, add .0 to it."
    ]


@pytest.mark.slow
@pytest.mark.parametrize("separator", ["\n", " "])
def test_too_many_values_are_refused_before_they_are_parsed(columns, monkeypatch, separator):
    monkeypatch.delattr("mpsl.checking.layouts.text.find_rows")
    with pytest.raises(InputError, match="more than 20001"):
        columns(f"1.5{separator}" * 30_000)


def test_bracketed_indices_may_have_several_codes(columns):
    found = columns(filled("[1] A -3.2505\n[2] B 70.9788\n[3] C 1234.5679\n"))
    assert [pairs(column) for column in found] == [CLEAN, OTHER]


def test_nameless_codes_are_not_taken_for_one_list(columns):
    expected = [[(1, "2.4"), (2, "9.8"), (3, "22.2")], [(1, "2.6"), (2, "10.9"), (3, "25.1")]]
    assert [pairs(c) for c in columns("2.4 2.6\n9.8 10.9\n22.2 25.1\n")] == expected
    assert [pairs(c) for c in columns([[A, B, C], [v for _, v in OTHER]])] == [CLEAN, OTHER]


def test_no_digit_passes_through_a_float(columns):
    long = "2." + "1234567890" * 500 + "1"
    for text in (long, f"[{long}]", f'{{"eigenvalues": [{long}]}}'):
        assert columns(text)[0].entries[0].value.value == Decimal(long)


def test_multiprecision_numbers_keep_every_bit(columns):
    context = mpmath.mp.clone()
    context.prec = 300
    exact = 1 + Fraction(1, 2**200)
    with working_precision(300):
        ball = arb(1) + arb(2) ** -200
    for source in ([1 + context.mpf(2) ** -200], context.matrix([1 + context.mpf(2) ** -200]), [ball]):
        assert columns(source)[0].entries[0].value.exact == exact


@pytest.mark.parametrize(
    "source",
    [
        "k,E,error\n1,2.5,0.00390625\n",
        "k,err(x),x\n1,3.90625e-3,2.5\n",
        "k,E,rel. error\n1,2.5,0.0015625\n",
        "1 2.5 3.90625e-3\n",
        "2.5 +/- 3.90625e-3\n",
        "[2.5 +/- 3.90625e-3]\n",
        '[{"mid": "2.5", "rad": "3.90625e-3"}]',
        [Ball("2.5", "3.90625e-3")],
        [mpmath.iv.mpf([2.5 - 2**-8, 2.5 + 2**-8])],
    ],
)
def test_claimed_errors(columns, source):
    (column,) = columns(source)
    assert [(str(e.value), e.claimed_error) for e in column.entries] == [("2.5", Fraction(1, 256))]


def test_each_error_column_goes_to_its_own_code(columns):
    found = columns("k,x,y,y_err,x_err\n1,2.5,2.6,0.02,0.01\n")
    assert {c.name: c.entries[0].claimed_error for c in found} == {
        "x": Fraction("0.01"),
        "y": Fraction("0.02"),
    }


@pytest.mark.parametrize("blank", ["", "NaN", "-nan(ind)", "inf", "n/a", "#N/A", "#DIV/0!", "*******", "-"])
@pytest.mark.parametrize("row", range(3))
@pytest.mark.parametrize("form", ["{k},{v}", "{k} {v}", '"{v}"'])
def test_a_blank_keeps_its_row(columns, blank, row, form):
    lines = [form.format(k=k, v=blank if k == row + 1 else v) for k, v in CLEAN]
    (column,) = columns("\n".join(lines))
    assert pairs(column) == [(k, None if k == row + 1 else v) for k, v in CLEAN]
    assert column.entries[row].place == f"line {row + 1}"


def test_python_blanks(columns):
    values = [None, float("nan"), mpmath.inf, 1j, Decimal("NaN"), arb("nan"), 2.5]
    assert [v for _, v in pairs(columns(values)[0])] == [None] * 6 + ["2.5"]
    assert pairs(columns(np.ma.array([1.5, 2.5], mask=[1, 0]))[0]) == [(1, None), (2, "2.5")]


@pytest.mark.parametrize(
    ("text", "remedy", "settings", "expected"),
    [
        ("2,4674\n9,8696\n", "--decimal comma", {"mark": ","}, [(1, "2.4674"), (2, "9.8696")]),
        ("2,4674\n9,8696\n", "--decimal point", {"mark": "."}, [(2, "4674"), (9, "8696")]),
        ("1\t1,234\n2\t5,678\n", "--decimal", {"mark": "."}, [(1, "1234"), (2, "5678")]),
        ("1;2,5\n2;1.234\n", "--decimal", {"mark": ","}, [(1, "2.5"), (2, "1234")]),
        ("1 1e-9\n4 1e-9\n", "--index-column none", {"index": "none"}, [(1, "1"), (2, "4")]),
        ("1 1.01\n4 4.01\n", "--index-column 1", {"index": 1}, [(1, "1.01"), (4, "4.01")]),
        ("k,E\n1.5,2.25\n", "--index-column none", {"index": "none"}, [(1, "2.25")]),
        ("k,x,y\n1,2.5,2.5\n2,9.9,oops\n", "--column", {"values": ["X"]}, [(1, "2.5"), (2, "9.9")]),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(columns, text, remedy, settings, expected):
    with pytest.raises(InputError, match=remedy):
        columns(text)
    assert [pairs(column) for column in columns(text, **settings)] == [expected]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("", "empty"),
        ("k,lambda\n", "no numbers"),
        ("[]", "no values"),
        ("k,error\n1,1e-9\n", "no column holds eigenvalues"),
        ("2.46x\n9.87\n22.2\n", "line 1: cannot read '2.46x'"),
        ("about 2.467\n9.87\n22.2\n", "line 1"),
        ("2.46\n9.87\n22.2.1\n", "line 3: cannot read"),
        ("2.46\noops\n22.2\n", "line 2: cannot read"),
        ("(3.25)\n9.87\n22.2\n", "line 1: cannot read"),
        ("k,E\n1,3.25-\n2,9.87\n", "line 2: cannot read"),
        ("k,E\n1,2,467\n2,9,869\n", "line 2 has 3 cells"),
        ("1,2,467\n2,9,869\n3,22,206\n", "decimal mark"),
        ("k x y\n1 2.5 2.5\n2 9.9\n3 22 22\n", "line 3 has 2 cells"),
        ("k,E\n1,2.5\n,9.9\n", "line 3: an empty cell"),
        ("k,E\nabout 1,2.5\n2,9.9\n3,22.2\n", "line 2 could be a row"),
        ("k,E\n-1,2.5\n", "no index"),
        ("k,E\n1e300,2.5\n", "no index"),
        ("1e99999999999999999999\n", "out of range"),
        ("1." + "1" * 20_000, "too long"),
        ("[2.5, 9.9", "cut short"),
        ("[2.5 ... 9.9]", "abridged"),
        ('{"eigenvalues": [2.5, 9.9', "cut short"),
        ('{"1": 2.5, "1": 9.9}', "twice"),
        ('{"format": 2, "eigenvalues": [2.5]}', "newer format"),
        ("[" * 50_000 + "1" + "]" * 50_000, "nested too deeply"),
        ('{"a":' * 50_000, "nested too deeply"),
        ("1.5\n" * 300_000, "limit"),
        ("1.5\n" * 20_002, "limit"),
        (b" " * (MAX_BYTES + 1), "limit is 10 MB"),
        (npy(np.array([2.5, None])), "never loaded"),
        (npy(np.zeros(3))[:-1], "cut short"),
        (npy(np.zeros(3)).replace(b"(3,), }" + b" " * 12, b"(3000000000000,), }"), "limit"),
        (npy(np.zeros(3))[:20], "damaged"),
        (pickle.dumps([2.5]), "not a text file"),
        ([mpmath.mpf("1e1000000000")], "out of range"),
        ([Decimal("1e1000000000")], "out of range"),
        ([2.5, True], "cannot read"),
        ({2.5, 9.9}, "cannot be set"),
        (range(10**12), "limit"),
    ],
    ids=lambda x: x[:24] if isinstance(x, str) else type(x).__name__,
)
def test_bad_input_is_refused_with_its_cause(columns, source, cause):
    with pytest.raises(InputError, match=cause):
        columns(source)


PIECES = [*'\n\n\n ,;\t|[]{}()":#-', "1", "2", "0", "2.5", "9,87", "1e5", "nan", "k", "E", "err", "x", "±"]


@pytest.mark.slow
@given(st.lists(st.sampled_from(PIECES), max_size=16))
@settings(derandomize=True, deadline=None, database=None, max_examples=400)
def test_any_text_is_read_or_refused(tmp_path_factory, pieces):
    path = tmp_path_factory.getbasetemp() / "scrambled"
    path.write_text("".join(pieces), encoding="utf-8")
    try:
        found = find_columns(read_source(path, None), Choices())
    except InputError:
        return
    assert found
    assert all(column.entries for column in found)
