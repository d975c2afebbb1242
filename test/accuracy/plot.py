"""Draws the plots on standard input, side by side, into the file that is named."""
import json
import sys

import matplotlib

matplotlib.use("Agg")
from matplotlib import pyplot

plots = json.load(sys.stdin)
pyplot.style.use("tableau-colorblind10")
figure, axes = pyplot.subplots(1, len(plots), figsize=(5.6 * len(plots), 3.6), squeeze=False, layout="constrained")
for plot, axis in zip(plots, axes[0]):
    for curve, marker in zip(plot["curves"], "osD^v<>"):
        style = "--" if curve.get("isPeer") else "-"
        axis.plot(curve["x"], curve["y"], style, marker=marker, markersize=4, label=curve["label"])
    axis.set(xlabel=plot["xLabel"], ylabel=plot["yLabel"], ylim=plot.get("yRange"))
    axis.grid(alpha=0.3)
    axis.legend(fontsize=8)
figure.savefig(sys.argv[1], dpi=90, metadata={"Software": None})
