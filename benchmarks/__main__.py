"""Print the benchmarks as a Markdown table: all of them, or the groups named as arguments.

A missed target is reported and is no failure. Answers that disagree with a peer's are one.
"""

import os
import sys

from analysis.compendium.running import kernels
from analysis.errors import choice

os.environ.update(kernels.environment())  # one thread, set before NumPy loads

from benchmarks import commands, floors, general, peers

GROUPS = {
    "fits": peers.fits,
    "replicates": peers.replicates,
    "general": general.fits,
    "density": peers.tweedie_density,
    "floors": floors.multiples,
    "memory": commands.many_replicates,
    "file": commands.large_file,
    "book": commands.whole_book,
}

print("| Work | Result | Target | Met |\n|---|---|---|---|")
for group in [choice("group", name, GROUPS) for name in sys.argv[1:]] or GROUPS:
    for work, result, target, met in GROUPS[group]():
        verdict = "" if met is None else "yes" if met else "**no**"
        print(f"| {work} | {result} | {target} | {verdict} |", flush=True)
