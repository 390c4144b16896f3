"""The makers by name, and the one that prices a given book."""

from fractions import Fraction

from core.makers.book import Book, Security
from core.makers.clum.estimates import SEED, EstimatedCurve, EstimatingClum, sampling_for
from core.makers.clum.maker import Clum
from core.makers.curve import Curve
from core.makers.maker import Maker, Root
from core.makers.sampling import SampledBook, Sampling, WideningBook

MAKERS: dict[str, type[Maker]] = {maker.NAME: maker for maker in (Clum,)}


def maker_from(name: str, liquidity: Fraction) -> Maker:
    return MAKERS[name](liquidity)


def maker_for(maker: Maker, book: Book) -> Maker:
    """The market's own maker or, once the book has outgrown exact pricing, the one that estimates for it."""
    return EstimatingClum(maker, book.sampling) if isinstance(book, SampledBook) else maker


def curve_of(maker: Maker, book: Book, root: Root, security: Security) -> Curve:
    if isinstance(maker, EstimatingClum):
        return EstimatedCurve(maker, book, root, security)
    return Curve(maker, book, root, security)


def choose_sampling(maker: Maker, book: Book, root: Root | None) -> Sampling:
    """The sampling that takes over from exact pricing at `root`, or with no root, from the market's start."""
    assert isinstance(maker, Clum) and isinstance(book, WideningBook)
    return Sampling(SEED, maker.liquidity) if root is None else sampling_for(maker, book, root)
