"""The release's own notebooks, which readers have downloaded, run to the end on today's package.

`make check-release` runs this. The notebooks come from git history. Their `assert` statements are
left out, since those hold results that a correction may change.
"""

import ast
import subprocess

import nbformat

from analysis import resources
from analysis.compendium.running import execution

RELEASE = "df22b5b"


def git(*arguments):
    done = subprocess.run(["git", *arguments], cwd=resources.root(), capture_output=True)
    assert done.returncode == 0, f"This needs a clone with commit {RELEASE}: git fetch --unshallow"
    return done.stdout.decode("utf-8")


class WithoutAsserts(ast.NodeTransformer):
    def visit_Assert(self, node):
        return ast.Pass()


def released_notebook(path):
    notebook = nbformat.reads(git("show", f"{RELEASE}:{path}"), as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.source = ast.unparse(WithoutAsserts().visit(ast.parse(cell.source)))
            cell.outputs = []
    return notebook


def test_every_released_notebook_runs_to_the_end():
    paths = git("ls-tree", "-r", "--name-only", RELEASE, "book").splitlines()
    released = {path: released_notebook(path) for path in paths if path.endswith(".ipynb")}
    results = {}
    execution.execute_all(released, results.__setitem__)
    assert len(results) == 40
    assert {path: str(result.failure) for path, result in results.items() if result.failure} == {}
