"""A change of depth: what it would do, and when the host should think of one."""

from pathlib import Path
from typing import NamedTuple

from core.ledger import Deepening, Pricer, State, thinness, with_depth
from core.market.hosted import HostedMarket
from core.views import formatting
from core.views.kinds.registry import view_of

NOTICEABLE_MOVE = 0.0005


class DepthPreview(NamedTuple):
    """What a change of depth would do. Its `deepening` has the new `loss_bound`, and the `cost` to the house."""

    after: State
    deepening: Deepening
    largest_move: float
    """The furthest that rounding to whole lots moves any of the market's brackets."""
    summary: str


class ThinNotice(NamedTuple):
    """A warning for the host, with the factor to offer. That is None if no one change would mend the market."""

    text: str
    factor: int | None


def worst_loss(state: State) -> str:
    return formatting.money(state.loss_bound, up=True)


def price_move_in(file: Path | str, factor: str) -> float:
    """Say how far a change of depth would move any price of the market in a file."""
    with HostedMarket.open(file) as market:
        return preview_deepening(market.snapshot, factor).largest_move


def preview_deepening(state: State, factor: str | float) -> DepthPreview:
    after, deepening = with_depth(state, factor)
    brackets = view_of(state.space).brackets(state) if deepening.factor.denominator > 1 else []
    moves = (Pricer(after, own.security).price.value - Pricer(state, own.security).price.value for own in brackets)
    move = max(map(abs, moves), default=0.0)
    sentences = [f"The worst loss goes from {worst_loss(state)} to {worst_loss(after)}."]
    if deepening.cost > 0:
        sentences.append(f"The house pays {formatting.money(deepening.cost, up=True)} for the shares that it takes on.")
    elif deepening.cost < 0:
        sentences.append(f"The house receives {formatting.money(-deepening.cost)} for the shares that it gives up.")
    if move < NOTICEABLE_MOVE:
        sentences.append("No price moves.")
    else:
        sentences.append(f"Rounding the shares moves a chance by {formatting.points(move)}.")
    return DepthPreview(after, deepening, move, " ".join(sentences))


def thin_notice(state: State) -> ThinNotice | None:
    """Warn that the market has become thin at its favourite, if it has."""
    if (thin := thinness(state)) is None:
        return None
    cause = "The market has become thin at its favourite, so a small trade can throw the price."
    if thin.factor is None:
        return ThinNotice(f"{cause} It is too thin for one change of depth to mend.", None)
    return ThinNotice(f"{cause} Making it {thin.factor} times as deep would steady it.", thin.factor)
