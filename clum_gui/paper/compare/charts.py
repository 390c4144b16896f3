"""Works out the Compare page's charts from a state. Every function here is safe to run on a worker."""

import math
from collections.abc import Callable, Sequence
from typing import cast

import numpy as np

from core.ledger import State
from core.makers import MAX_LOTS, Curve
from core.paper.comparison import Repriced
from core.paper.pool import geometric_mean, reserves
from core.paper.search import Searchable
from core.support import checkpoint
from core.views import formatting
from core.views.chart import Chart, Mark, Series, Style
from core.views.formatting import compact, percent, percent_tick, real
from core.views.kinds.kind import LabelledSecurity
from core.views.kinds.registry import view_of
from core.views.levels import DRAWS, MAX_BINS

POINTS = 80
POWERS_OF_TWO = (1, 2, 3, 4, 6, 8, 10, 15, 20, 25, 30, 35, 40, 45, 50)
NEARLY_CERTAIN = 0.9


def against_lmsr(state: State, b: float, ticket: LabelledSecurity) -> list[Chart]:
    """Chart each maker's forecast, profit and price impact from the book alone, since no maker cares about order."""
    brackets, per_lot, rivals = view_of(state.space).open_brackets(state), state.terms.shares_per_lot, _rivals(state, b)
    curves = [[rival.curve(bracket.security) for bracket in brackets] for rival in rivals]
    prices = [[curve.price.value for curve in own] for own in curves]
    widest = int(np.abs(np.subtract(prices[0], prices[-1])).argmax())
    under_clum, under_lmsr = prices[0][widest], prices[-1][widest]
    notice = (
        f"They differ most on {brackets[widest].label}: "
        f"{percent(under_clum)} under CLUM, and {percent(under_lmsr)} under LMSR."
    )
    if math.isclose(under_clum, under_lmsr):
        notice = "Until trades tell the outcomes apart, both makers quote the prior."
    forecast = _by_bracket(state, brackets, "Forecast", notice, _each(state, prices, "bars"), "Price", percent_tick)

    takings = [round(rival.takings * state.terms.lot) / state.terms.lot for rival in rivals]
    worst = [real((taken - state.book.top) * per_lot, 4) for taken in takings]
    notice = f"Both owe the same shares but charged differently: at worst CLUM makes {worst[0]}, and LMSR {worst[-1]}."
    if view_of(state.space).BRACKETS_OVERLAP:
        profit = _profit_spread(state, takings, notice)
    else:
        owed = [next(part.summary.top for part in curve.parts if part.payoff) for curve in curves[0]]
        profits = [[(taken - most) * per_lot for most in owed] for taken in takings]
        is_grouped = any(bracket.outcomes > 1 for bracket in brackets)
        title = "Maker's profit, at its least in each" if is_grouped else "Maker's profit"
        profit = _by_bracket(state, brackets, title, notice, _each(state, profits, "bars"), "Maker's profit")
    return [forecast, profit, _impact(state, rivals, ticket)]


def loss_and_saturation(state: State) -> list[Chart]:
    rivals = _rivals(state)
    return [worst_losses(state, rivals), _saturation(state, rivals)]


def worst_losses(state: State, rivals: Sequence[Repriced] = ()) -> Chart:
    """Chart the most that each maker can lose as the number of outcomes grows."""
    liquidity = state.exact_maker.liquidity * state.terms.shares_per_lot
    losses = [
        [liquidity * rival.maker.loss_bound(2.0**-n) for n in POWERS_OF_TWO] for rival in rivals or _rivals(state)
    ]
    size = math.log2(state.space.size)
    return Chart(
        "Worst-case loss at equal depth",
        f"LMSR's grows as log N, to {compact(losses[-1][-1])} at 2^{POWERS_OF_TWO[-1]} outcomes, "
        f"while CLUM's stays under C0 = {compact(liquidity)}.",
        "Equally likely outcomes N",
        POWERS_OF_TWO,
        _each(state, losses, "dots"),
        [Mark("This market's N", "muted", size)] if size <= POWERS_OF_TWO[-1] else [],
        x_text=lambda power: f"2^{power:g}",
        y_name="Most that the maker can lose",
    )


def as_pool(state: State, ticket: LabelledSecurity, bundles: int) -> list[Chart]:
    """Chart the market as a pool: its reserves, and the ticket's trade as a swap."""
    brackets, per_lot = view_of(state.space).open_brackets(state), state.terms.shares_per_lot
    clum = Repriced(state, "clum")
    pools = [reserves(clum.curve(bracket.security)) for bracket in brackets]
    means = [geometric_mean(pool) * per_lot for pool in pools]
    opening = state.terms.opening_maker.liquidity * per_lot
    series = [
        Series("Reserve, C(q) − q", "accent", [pool[0].amount * per_lot for pool in pools], "bars"),
        Series("Geometric mean of all", "text", means, "level"),
    ]
    notice = (
        f"Every reserve began at {real(opening)}; after {formatting.count(len(state.trades), 'trade')} their "
        f"geometric mean, weighted by the prior, is {'' if state.is_exact else 'about '}{real(means[0])}."
    )
    if state.terms.maker_name != "clum":
        notice += " The pool is CLUM's, with this market's shares."
    return [
        _by_bracket(state, brackets, "The pool's reserves", notice, series, "Shares"),
        _swap(state, clum, ticket, bundles),
    ]


def _profit_spread(state: State, takings: Sequence[float], notice: str) -> Chart:
    """Chart how much of the prior ends at each profit, for a market with too many outcomes to line up."""
    (top, peak, mass, drops, masses, _), is_exact = cast(Searchable, state.book).list_levels(
        DRAWS, np.random.default_rng(0)
    )
    profits = [(taken - top + np.append(0, drops)) * state.terms.shares_per_lot for taken in takings]
    edges = np.histogram_bin_edges(profits, MAX_BINS)
    heights = [np.histogram(own, edges, weights=np.append(peak, masses) / mass)[0].tolist() for own in profits]
    title = "Outcomes by the maker's profit" + ("" if is_exact else ", estimated from a sample")
    middles = ((edges[1:] + edges[:-1]) / 2).tolist()
    return Chart(
        title,
        notice,
        "Maker's profit",
        middles,
        _each(state, heights, "bars"),
        y_text=percent_tick,
        y_name="Prior weight",
    )


def _impact(state: State, rivals: Sequence[Repriced], ticket: LabelledSecurity) -> Chart:
    security = ticket.security
    reach = min(2 * state.maker.liquidity, MAX_LOTS) / max(map(abs, security.payoff_range))
    counts = sorted({round(count) for count in np.linspace(-reach, reach, POINTS + 1)} | {-1, 0, 1})
    prices = [_prices(rival.curve(security), counts) for rival in rivals]
    shares = [count * security.bundle * state.terms.shares_per_lot for count in counts]
    now = counts.index(0)
    later = min(now + POINTS // 20, len(counts) - 1)
    moves = [" to ".join(formatting.share_price(own[at], security) for at in (now, later)) for own in prices]
    return Chart(
        f"Price impact on {ticket.label}",
        f"Buying {compact(shares[later])} takes CLUM's price from {moves[0]}, and LMSR's from {moves[-1]}.",
        "Shares bought, or sold",
        shares,
        _each(state, prices, "line"),
        y_text=percent_tick if formatting.is_probability(security) else compact,
        y_name="Price",
    )


def _saturation(state: State, rivals: Sequence[Repriced]) -> Chart:
    label, security, _ = view_of(state.space).narrow(state)
    curves = [rival.curve(security) for rival in rivals]
    curve, b, per_lot = curves[0], state.maker.liquidity, state.terms.shares_per_lot
    behind = state.book.top - next((part.summary.top for part in curve.parts if part.payoff), state.book.top)
    reach = min(max(behind + 3 * b, b * (4 - math.log(max(curves[-1].price.value, 1e-300)))), MAX_LOTS)
    counts = sorted({round(count) for count in np.linspace(0, max(reach, 2), 3 * POINTS)})
    prices = [_prices(own, counts) for own in curves]
    needs = [
        next(
            (compact(n * per_lot) for n, price in zip(counts, own, strict=True) if price >= NEARLY_CERTAIN),
            "more than are shown",
        )
        for own in prices
    ]
    return Chart(
        "The price of that: a narrow security saturates",
        f"At equal depth, about {needs[0]} shares take the price of {label} from "
        f"{formatting.price(curve.price, security)} to {NEARLY_CERTAIN:.0%} under CLUM, while LMSR needs {needs[-1]}.",
        "Shares bought",
        [count * per_lot for count in counts],
        _each(state, prices, "line"),
        y_text=percent_tick,
        y_name="Price",
    )


def _swap(state: State, clum: Repriced, ticket: LabelledSecurity, bundles: int) -> Chart:
    """Chart the ticket's trade as a swap between two tokens: its security, and everything else."""
    curve, per_lot = clum.curve(ticket.security), state.terms.shares_per_lot
    if len(curve.parts) != 2:
        return Chart("The swap", "Put a security that pays 1 or nothing on the ticket, to see it traded as a swap.")

    def point(count: int) -> tuple[float, float]:
        inside, outside = reserves(curve, count)
        return inside.amount * per_lot, outside.amount * per_lot

    reach = min(max(1.5 * abs(bundles), 1.5 * curve.maker.liquidity / ticket.security.payoff_range[1], 2), MAX_LOTS)
    xs, ys = zip(*sorted(point(round(count)) for count in np.linspace(-reach, reach, POINTS + 1)), strict=True)
    (x, y), after, weight = point(0), point(bundles), reserves(curve)[0].weight
    if math.isclose(weight, 0.5):
        law, products = "x · y = k", (x * y, after[0] * after[1])
        notice = f"This is Uniswap's curve: x · y is {real(products[0])} now, and {real(products[1])} after the trade."
    else:
        law = f"x^{weight:.3g} · y^{1 - weight:.3g} = C0"
        notice = "The ticket's trade slides along Balancer's weighted curve, which at even odds is Uniswap's x · y = k."
    marks = [Mark("Now", "text", x, y)]
    if bundles:
        marks.append(Mark("After the trade", "buy_text" if bundles > 0 else "sell_text", *after))
    return Chart(
        f"The swap: {law}",
        notice,
        f"x, the reserve of {ticket.label}",
        xs,
        [Series("y, the reserve of everything else", "accent", ys)],
        marks,
        y_name="y, the reserve of everything else",
    )


def _maker_names(state: State) -> list[str]:
    """List CLUM first and LMSR last, with the market's own maker between them if it is neither."""
    return ["clum", *({state.terms.maker_name} - {"clum", "lmsr"}), "lmsr"]


def _rivals(state: State, lmsr_liquidity: float | None = None) -> list[Repriced]:
    return [Repriced(state, name, lmsr_liquidity if name == "lmsr" else None) for name in _maker_names(state)]


def _prices(curve: Curve, counts: Sequence[int]) -> list[float]:
    """Return the price after each purchase, well enough to draw but without the work that a knife edge takes."""
    prices = []
    for bundles in counts:
        checkpoint()
        prices.append(curve.price_at(curve.root_after(bundles), bundles).value)
    return prices


def _each(state: State, values: Sequence[Sequence[float]], style: Style) -> list[Series]:
    looks = {"clum": ("CLUM", "accent"), "lmsr": ("LMSR", "peak")}
    return [
        Series(*looks.get(name, (state.maker.title, "buy_text")), own, style)
        for name, own in zip(_maker_names(state), values, strict=True)
    ]


def _by_bracket(
    state: State,
    brackets: Sequence[LabelledSecurity],
    title: str,
    notice: str,
    series: list[Series],
    y_name: str,
    y_text: Callable[[float], str] = compact,
) -> Chart:
    name, labels = view_of(state.space).BRACKET, [bracket.label for bracket in brackets]
    return Chart(title, notice, name, range(len(brackets)), series, labels=labels, y_text=y_text, y_name=y_name)
