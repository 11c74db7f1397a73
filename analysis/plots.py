"""The look of every figure."""

import matplotlib.style
from cycler import cycler

# Okabe and Ito's palette, which survives colour blindness. Yellow is faint on white, so it is last.
COLOURS = {
    "blue": "#0072B2",
    "vermilion": "#D55E00",
    "green": "#009E73",
    "orange": "#E69F00",
    "purple": "#CC79A7",
    "sky": "#56B4E9",
    "black": "#000000",
    "yellow": "#F0E442",
}

STYLE = {
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=list(COLOURS.values())),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "figure.constrained_layout.h_pad": 0.08,
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.w_pad": 0.08,
    "figure.facecolor": "white",  # opaque, so that a figure also reads on a dark page
    "figure.figsize": (7, 4),
    "font.size": 11,
    "grid.color": "#E6E6E6",
    "image.cmap": "cividis",
    "legend.edgecolor": "none",
    "legend.fontsize": 10,
    "lines.linewidth": 1.8,
    "lines.markersize": 5,
    "savefig.facecolor": "white",
    "xtick.labelsize": 10,
    "ytick.labelsize": 10,
}


def use_style() -> None:
    """Make the book's style matplotlib's default, whatever the user's own settings."""
    matplotlib.style.use(["default", STYLE])
