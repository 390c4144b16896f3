"""Lists the markets that some files hold, and picks one of them. It keeps their names and none of their rows."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from core.formats.tables.tidying import some_of
from core.formats.venues.fitting import shortened
from core.formats.venues.record import Mention, Venue
from core.formats.venues.rows import Kind, Row
from core.support.errors import ChoiceError, MarketError, excerpt
from core.support.text import fold_name

MOST_NAMED = 20
LONGEST_TITLE = 60


@dataclass(slots=True)
class Listing:
    """One of the markets in some files."""

    id: str
    title: str
    rows: int = 0
    """This is how many of the files' trades and prices are this market's."""


class Choice(NamedTuple):
    """The market that is to be opened, as the keys by which its rows are known."""

    venue: Venue | None
    market: str
    keys: frozenset[str]
    title: str = ""
    """This is set if one part of an event was chosen, whose title then replaces the event's."""
    takes_every_row: bool = False


class ManyMarketsError(ChoiceError):
    """The files hold several markets, and one must be chosen. `listings` has the busiest first."""

    def __init__(self, cause: str, catalogue: "Catalogue | None" = None, listings: Iterable[Listing] = ()) -> None:
        self.cause = cause
        self._catalogue, self.listings = catalogue, sorted(listings, key=lambda listing: -listing.rows)
        named = [
            shortened(own.id) + (f" ({shortened(own.title, LONGEST_TITLE)})" if own.title not in ("", own.id) else "")
            for own in self.listings[:MOST_NAMED]
        ]
        more = f", and {len(self.listings) - len(named):,} more" if len(self.listings) > len(named) else ""
        remedy = f"; choose one with --market: {', '.join(named)}{more}" if named else ""
        super().__init__(cause + remedy, field="market")

    def choice(self, listing: Listing) -> Choice:
        """Pick one of the listings, in a form that spares the files being listed again."""
        assert self._catalogue is not None
        return self._catalogue.chosen(listing.id)

    def table(self) -> Iterator[tuple[str, str, str]]:
        return ((shortened(own.id), shortened(own.title), f"{own.rows:,}") for own in self.listings)


class Catalogue:
    """The markets that some rows describe or trade in."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self._venues: dict[str, Venue] = {}
        self._events: dict[str, Mention] = {}
        self._described: dict[str, Mention] = {}
        self._undescribed: dict[str, Mention] = {}
        self._rows = Counter[str]()
        for row in rows:
            self._note(row)
        if len(self._venues) > 1:
            first, second, *_ = sorted(self._venues)
            raise MarketError(f"these files are from {first} and from {second}; give one market's files")
        self.venue = next(iter(self._venues.values()), None)
        for part in self._described.values():
            for key in _keys(part):
                self._undescribed.pop(key, None)

    def choose(self, wanted: str | None) -> Choice:
        """Pick the market with this id or part of a title. With none, pick the only one that has trades or prices."""
        if wanted is not None:
            return self._find(wanted.strip().lower())
        described = self._listings([*self._described.values(), *self._events.values()], self._undescribed.values())
        traded = [own for own in described if own.rows]
        if len(described) == 1 and not self._described:  # Its description has no id to match trades by.
            return self.chosen(described[0].id)._replace(takes_every_row=True)
        if described and self._undescribed and not traded and not self._rows[""]:
            owners = some_of([excerpt(own.key) for own in self._undescribed.values()])
            raise MarketError(f"none of its trades belongs to that event or market; they are of {owners}")
        listings = traded or described or self._listings(self._undescribed.values())
        if len(listings) > 1:
            raise ManyMarketsError(f"these files hold {len(listings):,} markets", self, listings)
        return self.chosen(listings[0].id) if listings else Choice(self.venue, "", frozenset())

    def chosen(self, market: str) -> Choice:
        """Pick a market by the id in its listing."""
        parts = [own for own in self._parts if own.market == market]
        if not parts and market not in self._events:
            [part, *_] = (own for own in self._parts if own.key == market)
            return Choice(self.venue, part.market, frozenset(_keys(part)), part.question)
        return Choice(self.venue, market, frozenset(key for part in parts for key in _keys(part)))

    @property
    def _parts(self) -> list[Mention]:
        return [*self._described.values(), *self._undescribed.values()]

    def _note(self, row: Row) -> None:
        if row.venue is not None:
            self._venues[row.venue.name] = row.venue
        if row.kind is Kind.DESCRIPTION and row.venue is not None:
            mention = row.venue.mention_in_description(row.fields)
            if not mention.key:
                if mention.market:
                    self._events[mention.market] = mention
            elif mention.market != mention.key or fold_name(mention.key) not in self._described:
                self._described[fold_name(mention.key)] = mention  # One that names its event says the most.
            return
        if row.key and row.key not in self._rows:
            if row.kind is Kind.TRADE and row.venue is not None:
                self._undescribed[row.key] = row.venue.mention_in_trade(row.fields)
            else:
                label = next(cell for cell in row.fields.values() if fold_name(cell) == row.key)
                self._undescribed[row.key] = Mention(label, key=label)
        self._rows[row.key] += 1

    def _listings(self, mentions: Iterable[Mention], strays: Iterable[Mention] = ()) -> list[Listing]:
        """List the markets that these parts belong to. `strays` add their rows only to markets that are listed."""
        listings: dict[str, Listing] = {}
        for own in mentions:
            if own.market not in listings:
                listings[own.market] = Listing(own.market, own.question or own.title)
            elif own.title:
                listings[own.market].title = own.title
            listings[own.market].rows += self._rows_of(own)
        for own in strays:
            if own.market in listings:
                listings[own.market].rows += self._rows_of(own)
        return list(listings.values())

    def _rows_of(self, part: Mention) -> int:
        return sum(self._rows.get(key, 0) for key in _keys(part))

    def _find(self, wanted: str) -> Choice:
        """Look among ids before titles, and among whole markets before their parts."""
        every = [*self._parts, *self._events.values()]
        for is_whole, found in (
            (True, (own for own in every if wanted in map(str.lower, (own.market, *own.market_ids)))),
            (False, (own for own in every if fold_name(wanted) in _keys(own))),
            (True, (own for own in every if wanted == (own.title or own.market).lower())),
            (True, (own for own in every if wanted in (own.title or own.market).lower())),
            (False, (own for own in every if wanted in own.question.lower())),
        ):
            if wanted and (matches := list(found)):
                listings = self._whole_listings(matches, every) if is_whole else self._part_listings(matches)
                if len(listings) > 1:
                    raise ManyMarketsError(f"{len(listings):,} markets match {excerpt(wanted)}", self, listings)
                return self.chosen(listings[0].id)
        cause = f"no market in these files has {excerpt(wanted)} as its id, or in its title"
        raise ManyMarketsError(cause, self, self._listings(every))

    def _whole_listings(self, matches: Sequence[Mention], every: Sequence[Mention]) -> list[Listing]:
        markets = {own.market for own in matches}
        return self._listings(own for own in every if own.market in markets)

    def _part_listings(self, matches: Sequence[Mention]) -> list[Listing]:
        return [Listing(own.key, own.question, self._rows_of(own)) for own in matches]


def _keys(part: Mention) -> set[str]:
    """List what a row may call a part of a market by. A lone market is also called by its title."""
    names = (part.key, *part.part_ids, *(() if part.market != part.key else (part.title, *part.market_ids)))
    return {fold_name(name) for name in names if name and part.key}
