"""Draws the plots on standard input, two to a row, into the file that is named."""
import json
import sys

import matplotlib
import numpy

matplotlib.use("Agg")
from matplotlib import pyplot


def draw_curves(plot, axis):
    for curve, marker in zip(plot["curves"], "osD^v<>"):
        style = "--" if curve.get("isPeer") else "-"
        size = 4 if len(curve["x"]) < 30 else 0
        axis.plot(curve["x"], curve["y"], style, marker=marker, markersize=size, label=curve["label"])
    axis.set(xlabel=plot["xLabel"], ylabel=plot["yLabel"], ylim=plot.get("yRange"))
    axis.grid(alpha=0.3)
    axis.legend(fontsize=8)


def draw_sweep(plot, axis):
    edges = lambda centres: numpy.append(centres, 2 * centres[-1] - centres[-2]) - (centres[1] - centres[0]) / 2
    azimuths, ranges = numpy.radians(edges(plot["azimuthsDeg"]))[:, None], edges(plot["rangesKm"])
    values, (low, high) = numpy.array(plot["values"], float), plot["range"]
    mesh = axis.pcolormesh(ranges * numpy.sin(azimuths), ranges * numpy.cos(azimuths), values, vmin=low, vmax=high)
    axis.set(title=plot["title"], xlabel="km east", ylabel="km north", aspect=1)
    pyplot.colorbar(mesh, ax=axis)


plots = json.load(sys.stdin)
pyplot.style.use("tableau-colorblind10")
columns = 2 if len(plots) == 4 else len(plots)
rows, height = len(plots) // columns, 4.6 if "values" in plots[0] else 3.6
figure, axes = pyplot.subplots(rows, columns, figsize=(5.6 * columns, height * rows), squeeze=False, layout="constrained")
for plot, axis in zip(plots, axes.flat):
    (draw_sweep if "values" in plot else draw_curves)(plot, axis)
figure.savefig(sys.argv[1], dpi=90, metadata={"Software": None})
