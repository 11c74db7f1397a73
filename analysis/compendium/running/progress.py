"""An IPython extension that sends the `analysis` logger's progress lines to the caller."""

import importlib
import logging

from IPython.core.interactiveshell import InteractiveShell
from IPython.display import publish_display_data

MIME_TYPE = "application/vnd.adt.progress"


class _Relay(logging.StreamHandler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            super().emit(record)
        else:
            publish_display_data({MIME_TYPE: record.getMessage()})


def load_ipython_extension(shell: InteractiveShell) -> None:
    """Run in each kernel before its first cell."""
    logger = logging.getLogger("analysis")
    logger.setLevel(logging.INFO)
    logger.addHandler(_Relay())
    # On a new machine this builds a cache and says so, which inside a cell would be a warning.
    importlib.import_module("matplotlib.font_manager")
