"""The design that the folders show: imports run one way, and what steers proves nothing."""

import ast
from graphlib import TopologicalSorter

import pytest
from trusted_files import FILES, PAGE, imports, is_steering, table, tree_of, trusted

import mpsl

# A layer imports from those before it, and the folders of one layer never from each other.
LAYERS = {
    "": [
        "version errors pickles",
        "messages request",
        "arithmetic",
        "output formulas workers",
        "number_files notation asymptotics",
        "equation",
        "problem",
        "galerkin shooting",
        "sweeps",
        "tables studies",
        "checking",
        "cli",
    ],
    "formulas.": [
        "expression",
        "size_limits",
        "exact",
        "enclosures",
        "decisions",
        "functions",
        "vanishing writing",
    ],
    "equation.": ["ends eigenvalue", "equation", "pieces conditions", "operator", "analysis"],
    "shooting.": [
        "retry continuum derivative window matrices",
        "step charts",
        "series",
        "cells",
        "crossing",
        "ends",
        "counting",
        "search",
        "spectrum",
        "modes description",
        "integrals",
        "variation",
        "solve",
    ],
}

# To make one of these is to claim that something is proved.
CLAIMS = {
    "Baseline",
    "Block",
    "Boundary",
    "Bracket",
    "CoefficientBounds",
    "Continuum",
    "Joint",
    "Ledger",
    "Part",
    "Passage",
    "Probe",
    "Sign",
    "Signs",
    "Step",
    "StepSize",
}


@pytest.mark.slow
@pytest.mark.parametrize("prefix", LAYERS)
def test_imports_flow_one_way(prefix):
    height = {folder: i for i, layer in enumerate(LAYERS[prefix]) for folder in layer.split()}
    for name in FILES:
        for target in imports(name):
            if name.startswith(prefix) and target.startswith(prefix):
                mine, theirs = (module.removeprefix(prefix).split(".")[0] for module in (name, target))
                assert mine == theirs or height[theirs] < height[mine], f"{name} imports {target}"


@pytest.mark.slow
def test_no_modules_import_each_other_in_a_circle():
    assert set(TopologicalSorter({name: set(imports(name)) for name in FILES}).static_order()) == set(FILES)


def test_no_folder_hides_a_public_name():
    assert not {name.split(".")[0] for name in FILES} & set(mpsl.__all__)


def test_what_steers_makes_no_claim_and_records_no_count():
    steering = list(filter(is_steering, FILES))
    assert steering
    for name in steering:
        nodes = list(ast.walk(tree_of(name)))
        called = {
            node.func.id for node in nodes if isinstance(node, ast.Call) and isinstance(node.func, ast.Name)
        }
        assert not called & {*CLAIMS, "replace"}, name
        assert "ledger" not in {node.attr for node in nodes if isinstance(node, ast.Attribute)}, name


@pytest.mark.slow
def test_the_proofs_list_every_file_that_a_certified_digit_depends_on():
    assert {
        "problem.data.points",
        "number_files.numerals",
        "shooting.search.finder",
        "shooting.cells.phase_cell",
    } < set(trusted())
    assert table() in PAGE.read_text(encoding="utf-8"), "run python tools/trusted_files.py --write"
