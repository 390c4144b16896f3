"""The makers by name, and the one that prices a given book."""

import re
from fractions import Fraction

from core.makers.book import Basket, Book, Security
from core.makers.clum.estimates import SEED, EstimatedCurve, EstimatingClum, sampling_for
from core.makers.clum.maker import Clum
from core.makers.curve import Curve
from core.makers.legged_curve import LeggedCurve
from core.makers.lmsr import Lmsr
from core.makers.maker import Maker, Root
from core.makers.power import LEAST_POWER, MAX_POWER, PowerMaker
from core.makers.sampling import TOO_WIDE, SampledBook, Sampling, TooWideError, WideningBook
from core.support.errors import MarketError, excerpt

_PLAIN_MAKERS: dict[str, type[Maker]] = {"clum": Clum, "lmsr": Lmsr}


def maker_from(name: str, liquidity: Fraction) -> Maker:
    text = name.lower() if isinstance(name, str) else ""
    kind, has_power, power = (part.strip() for part in text.partition(":"))
    if kind in _PLAIN_MAKERS and not has_power:
        return _PLAIN_MAKERS[kind](liquidity)
    if kind == "power" and re.fullmatch("[0-9]{1,3}", power) and LEAST_POWER <= int(power) <= MAX_POWER:
        return PowerMaker(liquidity, int(power))
    choices = f"'clum', 'lmsr', or 'power:G' with a whole G from {LEAST_POWER} to {MAX_POWER}"
    raise MarketError(f"the maker is {choices}, not {excerpt(name)}", field="maker")


def deepened(maker: Maker, factor: Fraction) -> Maker:
    """Return the maker that gives the same prices on `factor` times the lots."""
    return maker_from(maker.name, maker.exact_liquidity * factor).anchored(maker.scaled_anchor(factor))


def maker_for(maker: Maker, book: Book) -> Maker:
    """Return the market's own maker or, once the book has outgrown exact pricing, the one that estimates for it."""
    return EstimatingClum(maker, book.sampling) if isinstance(book, SampledBook) else maker


def curve_of(maker: Maker, book: Book, root: Root, security: Security) -> Curve:
    if isinstance(security, Basket) or (security.legs and isinstance(book, WideningBook)):
        return LeggedCurve(maker, book, root, security, curve_of)
    if isinstance(maker, EstimatingClum):
        return EstimatedCurve(maker, book, root, security)
    return Curve(maker, book, root, security)


def choose_sampling(maker: Maker, book: Book, root: Root | None) -> Sampling:
    """Choose the sampling that takes over from exact pricing at `root`, or with none from the market's start."""
    assert isinstance(book, WideningBook)
    if not book.CAN_ESTIMATE:
        raise TooWideError(
            f"that would make the market {book.TOO_WIDE}; trade simpler formulas, or close some positions"
        )
    if not isinstance(maker, Clum) or not book.can_be_sampled:
        raise TooWideError(
            f"that would make the market {TOO_WIDE}, and prices are estimated only under CLUM with no swing, "
            "and no news but of single events; trade simpler formulas, or close some positions"
        )
    if maker.anchor is not None and maker.level < 1:
        raise TooWideError(f"that would make the market {TOO_WIDE}, and news has left it too thin to estimate")
    return Sampling(SEED, maker.liquidity) if root is None else sampling_for(maker, book, root)
