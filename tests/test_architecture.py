"""The package keeps its shape: imports run one way, the core stays small, and editors see it."""

import ast
import doctest
import graphlib
import inspect
import pickle
import re
import tomllib
from importlib import import_module
from importlib.util import resolve_name

import pytest

import analysis
from analysis import moved, resources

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
    "workbench",
    "plots",
    "calibration",
    "papers",
    "compendium",
    "cli",
    "__main__",
]
# Only these layers may use each of these.
RESERVED = {
    "matplotlib": {"plots", "compendium"},
    "typer": {"cli"},
    "IPython": {"compendium"},
    "analysis.papers": {"papers", "compendium"},
    "html": {"reports", "compendium"},
    "textwrap": {"reports", "plots", "compendium", "cli"},
}
MOST_CORE_LINES = 3300


def dotted(path):
    parts = path.relative_to(resources.PACKAGE.parent).with_suffix("").parts
    return ".".join(parts).removesuffix(".__init__")


SOURCES = {
    dotted(path): path.read_text(encoding="utf-8")
    for path in sorted(resources.PACKAGE.rglob("*.py"))
}


def imports(module, source):
    """All that a module imports: at the top, inside a function, or only for the type checker."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            yield from (f"{base}.{alias.name}" for alias in node.names)


def faults(module, source):
    layer, found = module.split(".")[1], []
    for name in imports(module, source):
        package, _, rest = name.partition(".")
        allowed = LAYERS[: LAYERS.index(layer) + 1]
        if layer == "compendium":
            allowed.append("")  # the package itself, for the page of its public names
        if package == "analysis" and rest.split(".")[0] not in allowed:
            found.append(name)
        for prefix, users in RESERVED.items():
            if f"{name}.".startswith(f"{prefix}.") and layer not in users:
                found.append(name)
    calls = [ast.unparse(n.func) for n in ast.walk(ast.parse(source)) if isinstance(n, ast.Call)]
    if layer != "cli":
        found += [call for call in calls if call == "print"]
    if layer in ("numerics", "core", "methods"):
        found += [call for call in calls if call.endswith((".to_string", ".to_html"))]
    return found


def test_imports_run_one_way_and_the_science_lays_out_no_text():
    found = {name: faults(name, source) for name, source in SOURCES.items() if name != "analysis"}
    assert {name: wrong for name, wrong in found.items() if wrong} == {}


@pytest.mark.parametrize(
    ("module", "source"),
    [
        ("core.model.stress", "from analysis.methods import bayes"),
        ("core.model.stress", "from ...methods import bayes"),
        ("core.model.stress", "from analysis import Plan"),
        ("core.model.stress", "from analysis.model.laws import Law"),
        ("core.model.stress", "import matplotlib.pyplot"),
        ("core.model.stress", "print()"),
        ("methods.bayes.priors", "table.to_string()"),
        ("workbench.product", "from analysis.papers.zhang2017 import rules"),
        ("cli.audit", "from analysis import papers"),
    ],
)
def test_the_check_sees_a_breach(module, source):
    assert faults(f"analysis.{module}", source)


def circle(sources):
    """Some modules that import each other in a ring, if there are any."""
    graph = {
        module: {
            name if name in sources else name.rpartition(".")[0] for name in imports(module, s)
        }
        for module, s in sources.items()
    }
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return None


def test_no_import_circle():
    assert circle(SOURCES) is None


@pytest.mark.parametrize("hidden", ["if TYPE_CHECKING:", "def later():"])
def test_a_hidden_circle_is_seen(hidden):
    sources = {"p.a": "from p import b", "p.b": f"{hidden}\n    from p.a import Fit"}
    assert set(circle(sources)) == {"p.a", "p.b"}


def test_no_paper_leans_on_another():
    for paper in (resources.PACKAGE / "papers").glob("*/audit.py"):
        others = {p.name for p in paper.parents[1].glob("*[0-9]")} - {paper.parent.name}
        text = "".join(path.read_text(encoding="utf-8") for path in paper.parent.glob("*.py"))
        assert [other for other in others if other in text] == []


def test_the_core_is_small_and_its_page_leads_through_all_of_it():
    core = resources.PACKAGE / "core"
    files = [path for path in core.rglob("*.py") if path.name != "__init__.py"]
    assert sum(len(path.read_bytes().splitlines()) for path in files) <= MOST_CORE_LINES
    page = (resources.book_dir() / "reference" / "core.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| *\d+ *\| `([\w/]+\.py)`", page, flags=re.MULTILINE)
    assert sorted(listed) == sorted(path.relative_to(core).as_posix() for path in files)


# The names after InputError are types that these return, and are never called.
@pytest.mark.parametrize("name", analysis.__all__[: analysis.__all__.index("InputError") + 1])
def test_a_public_name_has_an_example_that_needs_only_the_public_names(name):
    public = {each: getattr(analysis, each) for each in analysis.__all__}
    text = inspect.getdoc(public[name])
    example = doctest.DocTestParser().get_doctest(text, public, name, None, None)
    failed, tried = doctest.DocTestRunner(verbose=False).run(example)
    assert tried and not failed


def test_what_a_public_function_returns_is_public():
    for name in analysis.__all__:
        if inspect.isfunction(thing := getattr(analysis, name)):
            returned = thing.__annotations__["return"]
            if returned.__module__.startswith("analysis."):
                assert getattr(analysis, returned.__name__) is returned


def test_the_version_is_the_projects():
    project = tomllib.loads((resources.root() / "pyproject.toml").read_text(encoding="utf-8"))
    assert analysis.__version__ == project["project"]["version"]


@pytest.mark.parametrize("old", [name for name, homes in moved.MOVED.items() if homes])
def test_a_moved_module_gives_the_very_objects_of_its_new_home(old):
    forwarded, home = (import_module(f"analysis.{name}") for name in (old, moved.MOVED[old][-1]))
    own = [n for n, v in vars(home).items() if getattr(v, "__module__", "") == home.__name__]
    assert own and all(getattr(forwarded, name) is getattr(home, name) for name in own)


def test_a_pickle_can_name_a_class_by_its_released_path():
    assert pickle.loads(b"canalysis.planning.plans\nPlan\n.") is analysis.Plan


def test_a_path_that_never_existed_is_not_forwarded():
    with pytest.raises(ModuleNotFoundError):
        import_module("analysis.model.nothing")
