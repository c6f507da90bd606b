"""The rules of docs/architecture.md that can be read off the source."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]
# Each part may import those before it.
LAYERS = """_common constants messages curves io sampling data measurement separation outcome
    inference summary storage datasets estimators baselines plots report command cli
    __main__""".split()  # noqa: SIM905
READERS = ("plots", "report")
TREES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text("utf-8")
    )
    for package in ("pyfme", "rbridge")
    for path in (ROOT / package).rglob("*.py")
}


def imported(tree):
    """Of our own modules, also within functions and for type checkers."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in TREES)
        elif isinstance(node, ast.ImportFrom) and node.module in TREES:
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in TREES else node.module for name in inner)


# The top of pyfme only hands out names, when they are first used.
IMPORTS = {name: set(imported(tree)) - {"pyfme"} for name, tree in TREES.items() if name != "pyfme"}


def test_no_import_goes_in_a_circle():
    assert set(TopologicalSorter(IMPORTS).static_order()) >= set(IMPORTS)


def test_imports_run_one_way():
    def layer(name):
        return LAYERS.index(name.split(".")[1])

    pairs = [(a, b) for a in IMPORTS for b in IMPORTS[a] if a[:6] == b[:6] == "pyfme."]
    assert len(pairs) > 100
    assert [(a, b) for a, b in pairs if layer(a) < layer(b)] == []
    assert [(a, b) for a, b in pairs if a.split(".")[1] in READERS and ".estimators" in b] == []


def test_objects_keep_their_private_attributes_to_themselves():
    reaches = [
        f"{name}:{node.lineno} {ast.unparse(node)}"
        for name, tree in TREES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and node.attr[0] == "_" and node.attr[-2:] != "__"
        if ast.unparse(node.value) not in ("self", "cls", "super()")
    ]
    assert len(reaches) <= 15, reaches
