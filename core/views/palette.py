"""The colours of the dark and light themes, which the window and the guests' page share."""

import math
from dataclasses import asdict, dataclass


@dataclass(frozen=True)
class Colours:
    window: str
    surface: str
    raised: str
    line: str
    grid: str
    text: str
    muted: str
    bars: str
    accent: str
    selected: str
    peak: str
    payoff: str
    buy_text: str
    sell_text: str
    unlikely: str
    even: str
    likely: str
    buy: str = "#26a69a"
    sell: str = "#ef5350"
    notice: str = "#2461cf"
    alarm: str = "#b92f2c"
    on_colour: str = "#ffffff"


DARK = Colours(
    window="#0d1117",
    surface="#151a23",
    raised="#1f2631",
    line="#2d3644",
    grid="#202733",
    text="#e6eaf0",
    muted="#8f9bad",
    bars="#51617c",
    accent="#5b9bff",
    selected="#22385c",
    peak="#f2b13c",
    payoff="#c095ff",
    buy_text="#3cc4b7",
    sell_text="#ff7370",
    unlikely="#a8503f",
    even="#343c4b",
    likely="#2f74e0",
)
LIGHT = Colours(
    window="#e9ecf1",
    surface="#ffffff",
    raised="#f2f4f8",
    line="#d0d6e0",
    grid="#eceff4",
    text="#18202c",
    muted="#5c6778",
    bars="#a3b1c7",
    accent="#2468e5",
    selected="#dce8fd",
    peak="#d98a00",
    payoff="#8040dd",
    buy_text="#0e7d73",
    sell_text="#cf302d",
    unlikely="#e8937c",
    even="#e9ebf0",
    likely="#2f6fdc",
)


def lean(probability: float) -> float:
    """Say how far a probability's colour is from `even`, from 0 to 1.

    The scale is steepest near even odds, where a few points matter most.
    """
    return math.pow(min(abs(2 * probability - 1), 1), 0.7)


def style_sheet() -> str:
    """Write both themes as CSS variables, such as `--buy-text`. The browser's own setting chooses between them."""

    def variables(colours: Colours) -> str:
        return " ".join(f"--{name.replace('_', '-')}: {colour};" for name, colour in asdict(colours).items())

    return f":root {{ {variables(LIGHT)} }}\n@media (prefers-color-scheme: dark) {{ :root {{ {variables(DARK)} }} }}\n"
