"""Where the book, its data and its configuration are, in a checkout or an installed wheel."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent


def root() -> Path:
    """The folder that holds `book/`, `data/`, `_config.yml` and `_toc.yml`."""
    bundled = PACKAGE / "_project"
    return bundled if bundled.is_dir() else PACKAGE.parent


def in_checkout() -> bool:
    """Whether these are the project's own files, and not a wheel's copy that must not change."""
    return not root().is_relative_to(PACKAGE)


def book_dir() -> Path:
    """The folder of pages and notebooks."""
    return root() / "book"


def data_dir() -> Path:
    """The folder of measurements and published numbers."""
    return root() / "data"


def papers() -> list[str]:
    """The papers that have published numbers, such as "hu2015", oldest first."""
    found = [path.name for path in (data_dir() / "published").glob("*[0-9]")]
    return sorted(found, key=lambda name: (name[-4:], name))
