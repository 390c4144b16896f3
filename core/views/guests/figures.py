"""Named amounts, which the page lays out side by side."""

from core.support import Micros
from core.views.formatting import money
from core.views.kinds.board import Data


def figure(name: str, text: str) -> Data:
    return {"name": name, "text": text}


def result_figure(name: str, profit: Micros) -> Data:
    return figure(name, money(profit, signed=True)) | {"tone": tone_of(profit)}


def tone_of(profit: Micros) -> str:
    return "gain" if profit > 0 else "loss" if profit < 0 else ""
