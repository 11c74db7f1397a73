"""The package keeps its shape: imports run one way, and public names are documented."""

import ast
import doctest
import inspect

import pytest

import analysis
from analysis import resources

# A module may import from its own layer and from those before it.
LAYERS = [
    "errors",
    "moved",
    "resources",
    "numerics",
    "reports",
    "core",
    "methods",
    "fitting",
    "files",
    "calibration",
    "papers",
    "workbench",
    "",  # the package itself, whose public names come from the layers above
    "plots",
    "compendium",
    "cli",
    "__main__",
]
# Only these layers may use each of these.
RESERVED = {"matplotlib": {"plots", "compendium"}, "typer": {"cli"}, "IPython": {"compendium"}}
MODULES = sorted(
    p for p in resources.PACKAGE.rglob("*.py") if p != resources.PACKAGE / "__init__.py"
)


def faults(layer, source):
    found = []
    for node in ast.walk(ast.parse(source)):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Call) and ast.unparse(node.func) == "print" and layer != "cli":
            found.append("print")
        for name in names:
            package, _, rest = name.partition(".")
            allowed = LAYERS[: LAYERS.index(layer) + 1]
            upward = package == "analysis" and rest.partition(".")[0] not in allowed
            if upward or layer not in RESERVED.get(package, {layer}):
                found.append(name)
    return found


def test_imports_run_one_way():
    found = {}
    for path in MODULES:
        relative = path.relative_to(resources.PACKAGE)
        layer = relative.parts[0].removesuffix(".py")
        found[relative.as_posix()] = faults(layer, path.read_text(encoding="utf-8"))
    assert {name: wrong for name, wrong in found.items() if wrong} == {}


@pytest.mark.parametrize(
    "source",
    [
        "from analysis.methods import bayes",
        "from analysis import Plan",
        "import matplotlib",
        "print()",
    ],
)
def test_the_check_sees_a_breach(source):
    assert faults("core", source)


def test_no_paper_leans_on_another():
    for paper in (resources.PACKAGE / "papers").glob("*/audit.py"):
        others = {p.name for p in paper.parents[1].glob("*[0-9]")} - {paper.parent.name}
        text = "".join(path.read_text(encoding="utf-8") for path in paper.parent.glob("*.py"))
        assert [other for other in others if other in text] == []


# The names after InputError are types that these return, and are never called.
@pytest.mark.parametrize("name", analysis.__all__[: analysis.__all__.index("InputError") + 1])
def test_a_public_name_has_an_example_that_needs_only_the_public_names(name):
    public = {each: getattr(analysis, each) for each in analysis.__all__}
    text = inspect.getdoc(public[name])
    example = doctest.DocTestParser().get_doctest(text, public, name, None, None)
    failed, tried = doctest.DocTestRunner(verbose=False).run(example)
    assert tried and not failed
