"""An experiment's three charts."""

import math
from dataclasses import replace

import numpy as np

from clum_gui.lab.model import Experiment
from core.lab.statistics import Mean
from core.lab.trials import CALIBRATION_STEPS
from core.views import formatting
from core.views.chart import Chart, Series

COLOURS = {"clum": "accent", "power": "payoff", "lmsr": "peak"}
FEWEST_FOR_A_BAND = 3
FEWEST_PRICES = 5
"""A point of calibration needs this many prices, since the share of fewer that came true is only noise."""
WAITING = "This fills in as runs finish."
ERROR = Chart("Error as the trades come in", "The mean Brier score, with its 95% band. Lower is better.", empty=WAITING)
LOSS = Chart("What the maker loses", "It pays for what it learns, and never reaches its bound.", empty=WAITING)
CALIBRATION = Chart("Calibration", "Of things that closed at a price, how many happened.", empty=WAITING)


def error_chart(experiment: Experiment) -> Chart:
    xs, series = experiment.trials[0].checkpoints, []
    for maker, found in experiment.by_maker().items():
        if found:
            values, errors = zip(*map(Mean.of, zip(*(own.briers for own in found), strict=True)), strict=True)
            band = errors if len(found) >= FEWEST_FOR_A_BAND else ()
            series.append(Series(maker, _colour(maker), values, errors=band))
    reference = float(np.mean([own.row["reference_brier"] for own in experiment.found.values()]))
    series.append(Series("From every signal", "muted", [reference] * len(xs), "level"))
    return replace(ERROR, x_name="Trades", xs=xs, series=series, y_name="Brier score")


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


def _colour(maker: str) -> str:
    return COLOURS[maker.partition(":")[0]]
