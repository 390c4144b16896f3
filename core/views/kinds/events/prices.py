"""Each event's price, perhaps given a condition, and the tile that shows it."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple, cast

from core.formats import Sheet
from core.kinds.events import BooleanBook, EventSecurity
from core.ledger import State
from core.makers import Outcome, Price
from core.views import formatting
from core.views.kinds.events.view import event_space

MAP = """
AK .. .. .. .. .. .. .. .. .. ME
.. .. .. .. .. WI .. .. .. VT NH
WA ID MT ND MN IL MI .. NY MA ..
OR NV WY SD IA IN OH PA NJ CT RI
CA UT CO NE MO KY WV VA MD DE ..
.. AZ NM KS AR TN NC SC DC .. ..
.. .. .. OK LA MS AL GA .. .. ..
HI .. .. TX .. .. .. .. FL .. ..
"""
STATES = {code: (x, y) for y, line in enumerate(MAP.strip().splitlines()) for x, code in enumerate(line.split())}
FEWEST_MAPPED = 40


class EventPrices(NamedTuple):
    """Each event's price, both plainly and given a condition."""

    state: State
    plain: list[Price]
    given: str
    shown: list[Price]
    """The prices if `given` is true. With nothing given, they are the plain ones."""


class Tile(NamedTuple):
    """What a screen shows of one event."""

    name: str
    price: float | None
    text: str
    tip: str
    picked: int
    """This is 1 if the event is in the ticket's formula, -1 if its negation is, and otherwise 0."""
    is_marked: bool
    called: bool | None = None
    """Whether it happened, if news has decided that."""


def price_events(state: State, given: str, last: EventPrices | None) -> EventPrices:
    """Price every event, and again `given` any formula. The `last` plain prices are reused if they still hold."""
    book = state.book
    assert isinstance(book, BooleanBook)
    condition: EventSecurity | None = event_space(state).formula(given) if given else None
    plain = last.plain if last is not None and last.state.book is book else book.event_prices(state.maker, state.root)
    if condition is None:
        return EventPrices(state, plain, "", plain)
    return EventPrices(state, plain, condition.text, book.event_prices(state.maker, state.root, condition))


def event_tiles(state: State, prices: EventPrices | None, picked: Sequence[int], result: Outcome | None) -> list[Tile]:
    """Make each event's tile. The `result` is the settled one or, before that, a simulation's hidden one."""
    happened, tiles = result if isinstance(result, int) else 0, []
    facts = known.facts if (known := cast(BooleanBook, state.book).known) else {}
    for at, name in enumerate(event_space(state).events):
        side, happens = (at + 1 in picked) - (-at - 1 in picked), bool(happened >> at & 1)
        price, text, tip = _reading(prices, at)
        if state.settlement is not None and result is not None:
            tiles.append(Tile(name, float(happens), "Yes" if happens else "No", tip, side, False))
        elif (called := facts.get(at + 1)) is not None:
            tip = f"{name}: {'Yes' if called else 'No'}, by the news"
            tiles.append(Tile(name, float(called), f"{called:.0%}", tip, side, False, called))
        else:
            tiles.append(Tile(name, price, text, tip, side, happens))
    return tiles


def map_cells(tiles: Sequence[Tile]) -> list[tuple[int, int]] | None:
    """Return each tile's column and row on a map, if the events are the states of the United States."""
    codes = [tile.name.upper() for tile in tiles]
    is_map = len(codes) >= FEWEST_MAPPED and all(code.isalpha() and code in STATES for code in codes)
    return [STATES[code] for code in codes] if is_map else None


def mean_error_text(prices: EventPrices, happened: int) -> str:
    """Say how far the prices are from the result, on average, and how far the starting odds were."""
    now, before = (
        fmean(abs(chance - (happened >> at & 1)) for at, chance in enumerate(chances))
        for chances in ([price.value for price in prices.plain], map(float, event_space(prices.state).chances))
    )
    return f"Mean error {now:.3f}, from {before:.3f}"


def events_sheet(prices: EventPrices) -> Sheet:
    kind = "Price" if prices.state.is_exact else "Estimated price"
    yield ["Event", kind, *([f"{kind} given {prices.given}"] if prices.given else [])]
    for name, plain, shown in zip(event_space(prices.state).events, prices.plain, prices.shown, strict=True):
        yield [name, plain.value, *([shown.value] if prices.given else [])]


def _reading(prices: EventPrices | None, index: int) -> tuple[float | None, str, str]:
    if prices is None:
        return None, "", ""
    shown, plain, name = prices.shown[index], prices.plain[index], event_space(prices.state).events[index]
    tip, change = f"{name}: {formatting.chance(plain)}", round(100 * (shown.value - plain.value))
    if prices.given:
        tip += f", or {formatting.chance(shown)} given {prices.given}"
    return (
        shown.value,
        formatting.whole_chance(shown) + (f" {change:+}".replace("-", formatting.MINUS) if change else ""),
        tip,
    )
