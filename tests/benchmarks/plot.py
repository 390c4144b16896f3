"""The log-log plot in docs/performance.md."""

import math
import os

SERIES = {
    "Algorithm 2": "#8040dd",
    "numpy Newton": "#cf302d",
    "trade": "#d98a00",
    "quote": "#2468e5",
    "LMSR quote": "#5c6778",
}
NAMES = {"quote": "CLUM quote", "trade": "CLUM trade"}
TIMES = {-5: "10 µs", -4: "100 µs", -3: "1 ms", -2: "10 ms", -1: "100 ms", 0: "1 s"}


def save(medians, sizes, path):
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    import pyqtgraph as pg

    application, plot = pg.mkQApp(), pg.PlotWidget(background="w")
    xs = [math.log10(size) for size in sizes]
    for name, colour in SERIES.items():
        ys = [math.log10(medians[name, size]) for size in sizes]
        plot.plot(
            xs,
            ys,
            pen=pg.mkPen(colour, width=2),
            symbol="o",
            symbolSize=6,
            symbolBrush=colour,
            symbolPen=None,
            antialias=True,
        )
        label = pg.TextItem(NAMES.get(name, name), colour, anchor=(-0.08, 0.5))
        label.setPos(xs[-1], ys[-1])
        plot.addItem(label)
    for side, title, ticks in (
        ("bottom", "Pieces k, over 2^50 outcomes", [(x, f"{size:,}") for x, size in zip(xs, sizes, strict=True)]),
        ("left", "Median time", list(TIMES.items())),
    ):
        plot.getAxis(side).setTicks([ticks])
        plot.getAxis(side).setTextPen("#18202c")
        plot.setLabel(side, title)
    plot.showGrid(x=True, y=True, alpha=0.15)
    plot.setXRange(xs[0] - 0.1, xs[-1] + 0.7)
    plot.getAxis("left").setWidth(76)
    plot.hideButtons()
    plot.resize(760, 420)
    plot.show()
    application.processEvents()
    plot.grab().save(str(path))
