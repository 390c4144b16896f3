"""An experiment's charts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from clum_gui.lab.model import SWEEPS, Experiment
from core.lab.manipulation import PUSH_TIMES
from core.lab.statistics import Mean
from core.lab.trials import CALIBRATION_STEPS, Finding, Moment
from core.views import formatting
from core.views.chart import Chart, Mark, Series, Style

COLOURS = {"clum": "accent", "power": "payoff", "lmsr": "peak"}
FEWEST_FOR_A_BAND = 3
FEWEST_PRICES = 5
"""A point of calibration needs this many prices, since the share of fewer that came true is only noise."""
WAITING, REFERENCE = "This fills in as runs finish.", "From every signal"
ERROR = Chart("How fast each maker learns", "The mean Brier score, with its 95% band. Lower is better.", empty=WAITING)
LOSS = Chart("What the maker loses", "It pays for what it learns, and never reaches its bound.", empty=WAITING)
CALIBRATION = Chart("Calibration", "Of things that closed at a price, how many happened.", empty=WAITING)
MANIPULATION = Chart("The price of the false answer", "Manipulators buy it between the dashed lines.", empty=WAITING)


def charts_of(experiment: Experiment | None) -> list[Chart]:
    """Choose the three charts that say most about an experiment."""
    if experiment is None or not experiment.found:
        return [ERROR, LOSS, CALIBRATION]
    has_manipulators = experiment.trials[-1].arm.manipulators > 0
    if experiment.sweep:
        last = manipulation_chart(experiment) if has_manipulators else swept_loss_chart(experiment)
        return [swept_error_chart(experiment), error_chart(experiment), last]
    if has_manipulators:
        return [error_chart(experiment), manipulation_chart(experiment), loss_chart(experiment)]
    return [error_chart(experiment), loss_chart(experiment), calibration_chart(experiment)]


def error_chart(experiment: Experiment) -> Chart:
    chart = _along_the_runs(ERROR, experiment, lambda moment: moment.brier)
    curves = [own.curve for found in experiment.by_maker().values() for own in found]
    if not curves:
        return chart
    best = np.mean([[own.reference.brier if own.reference else math.nan for own in curve] for curve in curves], axis=0)
    series = [*chart.series, Series(REFERENCE, "muted", best.tolist(), "dashes")]
    return replace(chart, series=series, y_name="Brier score")


def manipulation_chart(experiment: Experiment) -> Chart:
    chart = _along_the_runs(MANIPULATION, experiment, lambda moment: moment.false_price or 0.0)
    marks = [Mark("", "muted", part * experiment.trials[0].trades) for part in (PUSH_TIMES[0], PUSH_TIMES[-1])]
    return replace(chart, marks=marks, y_text=formatting.percent_tick, y_name="Price")


def swept_error_chart(experiment: Experiment) -> Chart:
    chart = _across_the_sweep(experiment, "Closing error", lambda own: own.row["brier"], "Lower is better.")
    best = [
        _mean([own.row["reference_brier"] for found in experiment.by_maker(value).values() for own in found]).value
        for value in experiment.values
    ]
    return replace(chart, series=[*chart.series, Series(REFERENCE, "muted", best, "dashes")], y_name="Brier score")


def swept_loss_chart(experiment: Experiment) -> Chart:
    chart = _across_the_sweep(experiment, "The maker's loss", lambda own: -own.row["maker_profit"], "")
    return replace(chart, y_name="Money")


def loss_chart(experiment: Experiment) -> Chart:
    found = {maker: [own.row for own in findings] for maker, findings in experiment.by_maker().items() if findings}
    losses = [[-row["maker_profit"] for row in rows] for rows in found.values()]
    series = [
        Series("Mean loss", "buy", [float(np.mean(own)) for own in losses], "bars"),
        Series("Worst run", "sell", list(map(max, losses)), "bars"),
        Series("Bound", "bars", [rows[0]["loss_bound"] for rows in found.values()], "bars"),
    ]
    return replace(LOSS, x_name="Maker", xs=range(len(found)), series=series, labels=list(found), y_name="Money")


def calibration_chart(experiment: Experiment) -> Chart:
    xs = [step / CALIBRATION_STEPS for step in range(CALIBRATION_STEPS + 1)]
    series = []
    for maker, found in experiment.by_maker().items():
        if found:
            counts, happened = np.sum([own.calibration for own in found], axis=0)
            shares = [
                own / count if count >= FEWEST_PRICES else math.nan for own, count in zip(happened, counts, strict=True)
            ]
            series.append(Series(maker, _colour(maker), shares, "dots"))
    series.append(Series("Ideal", "muted", xs, "dashes"))
    percent = formatting.percent_tick
    return replace(
        CALIBRATION, x_name="Closing price", xs=xs, series=series, x_text=percent, y_text=percent, y_name="Happened"
    )


def _along_the_runs(chart: Chart, experiment: Experiment, measure: Callable[[Moment], float]) -> Chart:
    """Chart each maker's mean at every checkpoint. Of a sweep, it shows the last value."""
    xs = experiment.trials[0].checkpoints
    series = [
        _series(maker, [[measure(own.curve[at]) for own in found] for at in range(len(xs))], "line")
        for maker, found in experiment.by_maker().items()
        if found
    ]
    where = f" ({SWEEPS[experiment.sweep].title.lower()}: {experiment.values[-1]})" if experiment.sweep else ""
    return replace(chart, title=chart.title + where, x_name="Trades", xs=xs, series=series)


def _across_the_sweep(experiment: Experiment, name: str, measure: Callable[[Finding], float], remark: str) -> Chart:
    """Chart each maker's mean at every value. They stand evenly spaced, since a sweep often doubles at each step."""
    found, title = [experiment.by_maker(value) for value in experiment.values], SWEEPS[experiment.sweep].title
    return Chart(
        f"{name}, by {title.lower()}",
        f"The mean at each value, with its 95% band. {remark}".strip(),
        title,
        range(len(found)),
        [_series(maker, [list(map(measure, own[maker])) for own in found], "dots") for maker in found[0]],
        labels=list(map(str, experiment.values)),
    )


def _series(maker: str, samples: Sequence[Sequence[float]], style: Style) -> Series:
    values, errors = zip(*map(_mean, samples), strict=True)
    return Series(maker, _colour(maker), values, style, errors if min(map(len, samples)) >= FEWEST_FOR_A_BAND else ())


def _mean(values: Sequence[float]) -> Mean:
    return Mean.of(values) if values else Mean(math.nan, math.nan)


def _colour(maker: str) -> str:
    return COLOURS[maker.partition(":")[0]]
