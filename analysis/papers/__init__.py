"""One package a paper: its settings, its tables and the recomputation of what it prints.

Each has an `audit` module with a `CITATION` and a function `recompute()`, which returns a
`Recomputation`. A paper's slips live in its own package, named, and nowhere else.
"""

import pkgutil


def names() -> list[str]:
    """The papers, such as "hu2015", oldest first."""
    found = [module.name for module in pkgutil.iter_modules(__path__) if module.ispkg]
    return sorted(found, key=lambda name: (name[-4:], name))
