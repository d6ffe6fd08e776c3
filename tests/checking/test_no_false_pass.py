"""Right and spoilt values, printed in many layouts. The right ones pass, and a spoilt file never does."""

import io
import json
import random
import re
import shlex
import struct

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import mpsl
from mpsl.checking.correct_digits import Reference
from mpsl.number_files.matlab import Workspace
from tests.commands import run
from tests.reference import DATA

SHIFTED = mpsl.Problem(q="1/3", interval="0,pi")


def level(k):
    return k * k + 1 / 3


A, B, C = map(level, (1, 2, 3))
CASES = json.loads((DATA / "verdicts" / "cases.json").read_text(encoding="utf-8"))


@pytest.fixture(autouse=True, scope="module")
def one_reference():
    """Each eigenvalue is proved once for all these files."""
    shared = Reference(SHIFTED)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            "mpsl.checking.check.Reference",
            lambda problem: shared if problem is SHIFTED else Reference(problem),
        )
        yield


@pytest.fixture
def outcome(tmp_path):
    def of(source, **options):
        """Return the report on text, on the bytes of a file or on an object, or else the refusal."""
        if isinstance(source, str | bytes):
            (path := tmp_path / "values").write_bytes(source.encode() if isinstance(source, str) else source)
            source = path
        try:
            return mpsl.check(SHIFTED, source, rtol=1e-8, **options)
        except mpsl.InputError as error:
            return str(error)

    return of


def passed(report):
    """Return the indices of each code, if the check passed."""
    is_right = not isinstance(report, str) and report.ok
    return [[row.k for row in column.rows] for column in report.columns] if is_right else None


def filled(text):
    return re.sub(r"@(\d+)", lambda match: repr(level(int(match[1]))), text)


def mat(**variables):
    stream = io.BytesIO()
    scipy.io.savemat(stream, variables, do_compression=True)
    return stream.getvalue()


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["arguments"][-3])
def test_the_samples(case, monkeypatch):
    monkeypatch.chdir(DATA / "verdicts")
    assert run("check", *case["arguments"]).status in case["exit"]


LABELS = [
    *("E{}".format, "E[{}]".format, "lambda_{}".format, "λ({})".format, "mode_{}".format, "{}th".format),
    *("$\\lambda_{{{}}}$".format, "\\lambda^{{({})}}".format, "omega_{}".format, "root{}".format),
    lambda k: "λ" + str(k).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")),
]
NUMBERS = ["{!r}".format, "{:.12f}".format, "{:.13e}".format, lambda x: f"{x:.13E}".replace("E", "D")]


def down(above, row):
    return lambda rows: above + "".join(row.format(k=k, label=label, v=v) + "\n" for k, label, v in rows)


def across(above, start, between, end="", runs=("100",)):
    def table(rows):
        _, labels, values = zip(*rows, strict=True)
        lines = [["N", *labels], *([size, *values] for size in runs)]
        return above + "".join(start + between.join(line) + end + "\n" for line in lines)

    return table


TEXTS = [
    *(down("", row) for row in ("{label} = {v}", "{label}: {v}", "{label}\t{v}", "{label} =\n\n   {v}\n")),
    *(down("", row) for row in ("{k} {v}", "({k}) {v}", "{v} (k={k})", "{v}  # k={k}", "Mode {k}: {v}")),
    down("My solver\nN = 100\ntol = 1e-8\n", "{label} = {v}"),
    down("", "{label} = {v} after 12 iterations"),
    down("", "{k}th eigenvalue: {v}"),
    down("", "The eigenvalue with index {k} is {v}"),
    down("", "{label} & {v} \\\\"),
    down("name,value\n", "{label},{v}"),
    down("N,variable,value\n", "100,{label},{v}"),
    down("| mode | E |\n|--|--|\n", "| {label} | {v} |"),
    down("T =\n\n  3×2 table\n\n    k    lambda\n    _    ______\n\n", "    {k}    {v}"),
    lambda rows: "Out[3]= {" + ", ".join(f"{k} -> {v}" for k, _, v in rows) + "}",
    lambda rows: "Dict(" + ", ".join(f"{k} => {v}" for k, _, v in rows) + ")",
    lambda rows: "(" + ", ".join(f"E{k} = {v}" for k, _, v in rows) + ")",
    across("", "", ","),
    across("Convergence\n", "", "  ", runs=("100", "200")),
    across("", "| ", " | ", " |", runs=("50", "100", "200")),
    across("", "", " & ", " \\\\", runs=("100", "200")),
]
OBJECTS = [
    lambda rows: {label: v for _, label, v in rows},
    lambda rows: {"N": 100, "eigenvalues": {label: v for _, label, v in rows}},
    lambda rows: {"N": [100, 200]} | {label: [v, v] for _, label, v in rows},
    lambda rows: {label: {"value": v, "iterations": 7} for _, label, v in rows},
    lambda rows: [{"name": label, "value": v} for _, label, v in rows],
    lambda rows: [(label, v) for _, label, v in rows],
    lambda rows: {code: {"k": [r[0] for r in rows], "E": [r[2] for r in rows]} for code in ("fd", "shoot")},
    lambda rows: Series([v for _, _, v in rows], [k for k, _, _ in rows]),
    lambda rows: Series([v for _, _, v in rows], [label for _, label, _ in rows]),
    lambda rows: Frame({"E": [v for _, _, v in rows]}, [k for k, _, _ in rows]),
]


class Index(list):
    names = (None,)


class Series:
    """As much of pandas as mpsl uses."""

    name = None

    def __init__(self, values, index):
        self.to_numpy, self.index = lambda: np.array(values, dtype=object), Index(index)


class Frame:
    def __init__(self, columns, index):
        self.columns, self.index = columns, Index(index)

    def __getitem__(self, name):
        return Series(self.columns[name], self.index)


def spoilt(indices, values, random):
    """Yield the indices and values with each kind of fault."""
    row = random.randrange(len(values))
    for wrong in (values[row] * (1 + 1e-6), -values[row], 0.0, float("nan"), level(indices[row] + 1)):
        yield indices, [*values[:row], wrong, *values[row + 1 :]]
    for word in ("ERROR", "not found", "****", "9.5+2i"):
        yield indices, [*values[:row], word, *values[row + 1 :]]
    yield indices, values[::-1]
    yield indices, [values[0]] * len(values)
    yield [k + 4 for k in indices], [A, B, C]
    yield [*indices[:row], indices[row] + 20, *indices[row + 1 :]], values


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(len(TEXTS) + len(OBJECTS)))
def test_a_spoilt_file_never_passes(outcome, seed):
    chance, layout = random.Random(seed), (TEXTS + OBJECTS)[seed]
    for indices in (
        [1, 2, 3],
        sorted(chance.sample(range(2, 15), 3)),
        sorted(chance.sample(range(1, 15), 3)),
    ):
        label, number = chance.choice(LABELS), chance.choice(NUMBERS)

        def printed(indices, values, label=label, number=number):
            texts = [v if isinstance(v, str) else number(v) for v in values]
            source = layout(list(zip(indices, map(label, indices), texts, strict=True)))
            is_json = isinstance(source, dict | list) and chance.random() < 0.5
            return json.dumps(source) if is_json else source

        values = list(map(level, indices))
        right = printed(indices, values)
        assert set(map(tuple, passed(outcome(right)) or ())) == {tuple(indices)}, (right, outcome(right))
        for fault in spoilt(indices, values, chance):
            assert not passed(outcome(wrong := printed(*fault))), wrong


@pytest.mark.parametrize(
    ("text", "indices"),
    [
        ("k,E1,E2\n5,@5,@5\n7,@7,@7\n", [[5, 7]] * 2),
        ("n,E1,E2\n5,@5,@5\n7,@7,@7\n", [[5, 7]] * 2),
        ("N=100,N=200\n@1,@1\n@2,@2\n", [[1, 2]] * 2),
        ("SLEIGN2\n@1\n", [[1]]),
        ('{"k": 6, "level": 3, "alpha": 0.5, "x0": 2.5, "eigenvalues": [@1, @2]}', [[1, 2]]),
        ("k = 2\n@1\n@2\n", [[1, 2]]),
        ("Table 3.1: Eigenvalues\n1 @1\n2 @2\n", [[1, 2]]),
        ("[12:00:05] k=5 lambda=@5\n", [[5]]),
        ("rk4: @1\nrk4: @2\n", [[1, 2]]),
        ("psi0 @1\npsi1 @2\n", [[1, 2]]),
        ("lambda^2\n@1\n@2\n", [[1, 2]]),
        ("k,label,E\n1,E0,@1\n2,E1,@2\n", [[1, 2]]),
        (",k,lambda\n4,5,@5\n9,7,@7\n", [[5, 7]]),
        ("1 0 @1 0.0\n2 0 @2 0.0\n", [[1, 2]]),
        ("fifth eigenvalue: @5\ntenth eigenvalue: @10\n", [[5, 10]]),
        ("lambda( 5) = @5\nlambda(10) = @10\n", [[5, 10]]),
        ("lambda_1 @1\nmu_1 @1\nlambda_2 @2\nmu_2 @2\n", [[1, 2]] * 2),
        ("N,lambda_1,err_1,lambda_3,err_3\n100,@1,1e-9,@3,1e-9\n", [[1, 3]]),
        (",5,7,9\nmine,@5,@7,@9\n", [[5, 7, 9]]),
        ("5 7 9\n@5 @7 @9\n", [[5, 7, 9]]),
        ("D =\n Columns 1 through 2\n @1 0\n 0 @2\n 0 0\n Column 3\n 0\n 0\n @3\n", [[1, 2, 3]]),
        ("s = \n\n  struct with fields:\n\n    lambda: [@1 @2]\n         N: 100\n", [[1, 2]]),
        ("Out[7]= {@1, 4.33333\\\n \n>    33333, \n \n>    @3, \\\n@4}\n", [[1, 2, 3, 4]]),
        ("R2023b Update 3 (23.2.0.2409890) 64-bit (glnxa64)\nOctober 4, 2023\n1 @1\n2 @2\n", [[1, 2]]),
    ],
)
def test_ordinary_shapes(outcome, text, indices):
    assert passed(outcome(filled(text))) == indices


@pytest.mark.parametrize(
    "source",
    [
        "lambda_5\n@1\n@2\n",
        "lambda_5,lambda_7\n@1,@1\n@2,@2\n",
        "E5 = [@1, @2]",
        "root1 @1\nroot1 @2\n",
        "omega_1 = @1\nomega_1 = @2\n",
        "--- mode 1 ---\nlambda = @1\n--- mode 1 ---\nlambda = @2\n",
        "@1  # k=1\n  # k=2\n@3  # k=3\n",
        "n.a.  # k=1\n@2  # k=2\n",
        "first eigenvalue:\nsecond eigenvalue: @2\nthird eigenvalue: @3\n",
        "Eigenvalues 1 to 3\n1 @1\n2 @2\n",
        "a,b\nskipped,@1\n",
        "[5] @1 @2\n",
        "@1 (3)\n@2 (7)\n",
        "Columns 5 through 6\n@1 @2\n",
        "Eigenvalues from 2\n@1\n@2\n",
        "3 modes\n1 @1\n2 @2\n",
        '{"first_index": 2, "eigenvalues": [@1, @2]}',
        '{"eigenvalues": [@1, @2], "shoot": 17.5}',
        "fifth eigenvalue: @1\ntenth eigenvalue: @2\n",
        "x[5] = @1\nx[5] = @2\n",
        "Eigenvalues 5 to 6\n@1\n@2\n",
        "Eigenvalues 2-3\n@1\n@2\n",
        "k = 5\nlambda = @1\n",
        "lambda(5:6) =\n@1\n@2\n",
        '{"first_index": 5, "eigenvalues": [@1, @2]}',
        '{"root5": @1}',
        '{"ground": 1.7, "E2": @2}',
        "k,label,E\n1,E5,@1\n2,E7,@2\n",
        "#,n,E\n1,5,@1\n2,7,@2\n",
        "order,lambda\n5,@1\n7,@2\n",
        "1 omega_5 @1\n2 omega_7 @2\n",
        "ground @1\nx5 @2\n",
        "1 0.0 @1\n2 0.0 @2\n",
        "@1\n@2\n@3\nlambda_4 = 17.5\n",
        "E[1] = @1\nE[2] = @2\nE3 failed\n",
        "E = [@1, @2]\nError: matrix is singular\n",
        '{"columns": ["E"], "index": [5, 7], "data": [[@1], [@2]]}',
    ],
)
def test_a_number_without_a_use_is_refused_with_a_remedy_that_works(outcome, source):
    refusal = outcome(filled(source))
    assert not passed(refusal)
    if isinstance(refusal, str):
        *_, (option, value) = re.findall(
            r"(?:--|-(?=k ))([a-z-]+) ([^\s,;]*[^\s,;.](?:,\d\S*)?)", refusal.split(". Or")[0]
        )
        assert passed(outcome(filled(source), **{option.replace("-", "_"): shlex.split(value)[0]}))


def test_the_name_of_a_series_is_not_dropped(outcome):
    values = Series([A, B], [0, 1])
    values.name = "lambda_5"
    assert "'lambda_5' may be an index" in outcome(values)


def test_a_pattern_is_offered_for_a_list_in_brackets(outcome):
    text = filled("{Rule[5, @5], Rule[7, @7]}")
    assert "--pattern" in outcome(text)
    assert passed(outcome(text, pattern="Rule[{k}, {value}]")) == [[5, 7]]


@pytest.mark.parametrize(
    "values",
    [
        {"E1": A, "E2": A, "E3": A},
        [(1, A, None), (2, B, None)],
        [(A, None), (B, None)],
        {"fd": [A, B], "shoot": [None, None]},
        {"fd": {1: A}, "shoot": {}},
        {"fd": {"E": [A]}, "shoot": {"E": [None]}},
        {"fd": {"E": [A]}, "shoot": {"message": "diverged"}},
        Series([A, B, C], [2, 1, 0]),
        np.diag([A, C, B]),
    ],
)
def test_the_assertion_rejects(values):
    with pytest.raises((AssertionError, mpsl.InputError)):
        mpsl.assert_eigenvalues(SHIFTED, values)


@pytest.mark.parametrize(
    "source", [filled("code,k,E\nfd,1,@1\nfd,2,@2\nshoot,1,@1\n"), {"fd": {1: A, 2: B}, "shoot": {1: A}}]
)
def test_a_code_that_lacks_a_row_gets_a_remark(outcome, source):
    assert "shoot has no value for k = 2" in outcome(source).render()
    assert not passed(outcome(source, k="1-2"))


@pytest.mark.parametrize(
    "variables",
    [
        lambda E: {"V": np.full((3, 3), 0.5), "B": np.eye(3), "D": np.diag(E)},
        lambda E: {"D": scipy.sparse.diags(E)},
        lambda E: {"results": {"lambda": E, "N": 100, "method": "fd", "A": np.ones((500, 500))}},
        lambda E: {"fd": {"E": [A, B, C]}, "shoot": {"E": E}, "options": {"tol": 1e-8}},
        lambda E: {"runs": np.array(list(enumerate(E, 1)), dtype=[("k", "O"), ("E", "O")])},
        lambda E: {"lambda_1": E[0], "lambda_2": E[1], "lambda_3": E[2]},
    ],
)
def test_workspaces(outcome, variables):
    assert passed(outcome(mat(**variables([A, B, C]))))[-1] == [1, 2, 3]
    assert not outcome(mat(**variables([A, B, C + 1]))).ok


def test_only_the_needed_variables_are_loaded(outcome, monkeypatch):
    loaded, load = [], Workspace.__getitem__
    monkeypatch.setattr(Workspace, "__getitem__", lambda self, name: loaded.append(name) or load(self, name))
    data = mat(A=np.ones((600, 600)), x=np.ones(600), V=np.ones((600, 3)), E=[A, B, C], mine=[A, B, 0.5])
    assert not outcome(data).ok and loaded == ["E", "mine"]
    assert "'A' was not read" in outcome(data, column="E").render() and loaded[2:] == ["E"]


def test_an_object_in_a_workspace_is_passed_over(outcome):
    # What MATLAB writes for a table: the class "opaque", and no size.
    table = struct.pack("<6I", 14, 16, 6, 8, 17, 0)
    assert "MATLAB object" in outcome(mat(E=[A, B]) + table).render()
    assert "writetable" in outcome(mat() + table)
