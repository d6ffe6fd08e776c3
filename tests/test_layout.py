"""The design that the folders show: imports run one way, and what steers proves nothing."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import mpsl

PACKAGE = Path(mpsl.__file__).parent
DOCS = Path(__file__).parents[1] / "docs"
FILES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): path
    for path in PACKAGE.rglob("*.py")
    if not path.name.startswith("__")
}
TREES = {name: ast.parse(path.read_text(encoding="utf-8")) for name, path in FILES.items()}

# A layer imports from those before it, and the folders of one layer never from each other.
LAYERS = [
    "version errors pickles",
    "messages request",
    "arithmetic",
    "output formulas",
    "number_files notation asymptotics workers",
    "equation",
    "problem",
    "galerkin shooting",
    "sweeps",
    "tables studies",
    "checking",
    "cli",
]
SHOOTING_LAYERS = [
    "retry continuum window matrices",
    "charts",
    "series cells",
    "crossing",
    "ends",
    "counting",
    "search",
    "spectrum",
    "modes description",
    "solve",
]

# To make one of these is to claim that something is proved.
CLAIMS = {
    "Baseline",
    "Block",
    "Boundary",
    "Bracket",
    "CoefficientBounds",
    "Continuum",
    "Joint",
    "Parity",
    "Part",
    "Probe",
    "Rotation",
    "Sign",
    "Sliver",
    "Step",
    "Stretch",
}


def imports(name):
    """Yield the modules of mpsl that this one imports, also inside functions and for types alone."""
    for node in ast.walk(TREES[name]):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, name
            targets = [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
        else:
            targets = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        yield from (target[5:] for target in targets if target.startswith("mpsl.") and target[5:] in FILES)


def assert_one_way(layers, prefix=""):
    height = {folder: i for i, layer in enumerate(layers) for folder in layer.split()}
    for name in FILES:
        for target in imports(name):
            if name.startswith(prefix) and target.startswith(prefix):
                mine, theirs = (module.removeprefix(prefix).split(".")[0] for module in (name, target))
                assert mine == theirs or height[theirs] < height[mine], f"{name} imports {target}"


def test_imports_flow_one_way():
    assert_one_way(LAYERS)
    assert_one_way(SHOOTING_LAYERS, "shooting.")


def test_no_modules_import_each_other_in_a_circle():
    assert set(TopologicalSorter({name: set(imports(name)) for name in FILES}).static_order()) == set(FILES)


def test_no_folder_hides_a_public_name():
    assert not {name.split(".")[0] for name in FILES} & set(mpsl.__all__)


def test_what_steers_makes_no_claim():
    steering = [name for name in FILES if ".steer_" in name]
    assert steering
    for name in steering:
        calls = (node.func for node in ast.walk(TREES[name]) if isinstance(node, ast.Call))
        assert not {call.id for call in calls if isinstance(call, ast.Name)} & {*CLAIMS, "replace"}, name
