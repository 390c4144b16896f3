"""Reads price histories and renamed tables of trades, and joins them to a described market or makes one of them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations, groupby
from pathlib import Path
from statistics import median
from typing import NamedTuple

from core.formats.tables.dates import TimeReader
from core.formats.tables.numbers import NumberReader
from core.formats.tables.spreadsheet import unescape_formula
from core.formats.tables.table import Broken, Record, Typed, heading, required
from core.formats.tables.tidying import says_total, some_of
from core.formats.trade_lists.listed import ImportOptions
from core.formats.venues.cells import NO_TRADE, checked_price
from core.formats.venues.columns import (
    BLANKS,
    CLOCK_TIME,
    EVERY_OTHER,
    ROLES,
    Columns,
    Sample,
    columns_of,
    outcome_columns,
    rough_number,
    without_unit,
)
from core.formats.venues.ladders import is_date_ladder, range_in, unit_in
from core.formats.venues.record import INFERRED, Contract, Shape, VenueMarket, VenueTrade, yes_or_no
from core.formats.venues.rows import Kind, Row
from core.formats.venues.scanning import SAMPLE_ROWS, VenueFile
from core.support.errors import MarketError, errors_at, excerpt
from core.support.interruption import checkpoint
from core.support.text import fold_name
from core.support.units import exact

RIVALS_SUM = (0.9, 1.15)
"""Outcomes whose prices usually add up to something in this span are taken to exclude one another."""
NO_PRICE = "with no price"


class Point(NamedTuple):
    """A price, under the labels that its table gives it. The trade has no contract yet."""

    market: str
    outcome: str
    side: str
    """This is "no" if the price is that of No, "yes" if it is that of Yes, and empty if the table does not say."""
    trade: VenueTrade

    @property
    def chance(self) -> Fraction:
        return 1 - self.trade.price if self.side == "no" else self.trade.price


class PricePage(NamedTuple):
    """The prices in one file."""

    path: Path
    points: list[Point]
    left_out: Counter[str]
    notes: list[str]


def read_prices(file: VenueFile, rows: Sequence[Row], venue: str, options: ImportOptions) -> PricePage:
    """Read a file's rows of prices, whether it has a row or a column for each outcome."""
    with errors_at(str(file.path)):
        # The first rows may all have been of one market, named in a column that then went unnoticed.
        spread = [row.fields for row in rows[:: len(rows) // SAMPLE_ROWS + 1]]
        columns_of(file.sample._replace(rows=spread), file.columns)
        return _page(file.sample, file.columns, rows, venue, options)._replace(path=file.path)


def first_prices(sample: Sample, columns: Columns) -> list[Point]:
    """Read a table's first rows with these meanings for its columns, as a preview."""
    rows = [Row(Kind.PRICE, None, "", f"row {at}", record) for at, record in enumerate(sample.rows, 1)]
    return _page(sample, columns_of(sample, columns), rows, "", ImportOptions()).points


def _page(sample: Sample, given: Columns, rows: Sequence[Row], venue: str, options: ImportOptions) -> PricePage:
    columns, page = {role: name for role, name in given.items() if name}, PricePage(Path(), [], Counter(), [])
    is_wide = columns.get("price") == EVERY_OTHER
    priced = outcome_columns(sample, columns) if is_wide else [columns.get("yes-price") or columns["price"]]
    records = [row.fields for row in rows]
    cells = [cell for record in records for name in priced if (cell := record.get(name, "")).lower() not in BLANKS]
    shares = (record.get(columns.get("shares", ""), "") for record in records)
    numbers = NumberReader([*map(without_unit, cells), *shares], sample.separator, options.decimal)
    times = TimeReader((_time_cell(record, columns["time"]) for record in records), options.dates)
    scale = _scale(cells, venue)
    for row in rows:
        checkpoint()
        with errors_at(row.place):
            own = {role: row.fields.get(name, "") for role, name in columns.items()}
            filled = [name for name in priced if row.fields.get(name, "").lower() not in BLANKS]
            if not filled or says_total(own["time"]) or (not own["time"] and any(map(says_total, row.fields.values()))):
                page.left_out[NO_TRADE if filled else NO_PRICE] += 1
                continue
            for name in (*columns.values(), *filled):
                if isinstance(cell := row.fields.get(name), Broken):
                    raise MarketError(f"its {name} is {cell}")
            time = times.text(required({"the time": _time_cell(row.fields, columns["time"])}, "the time")) or ""
            for name in filled:
                cell = row.fields[name]
                price = exact(numbers.plain(without_unit(cell)), "the price") / (100 if cell[-1] in "%¢" else scale)
                labels = own | {"outcome": name} if is_wide else own
                page.points.append(_point(labels, time, checked_price(price), numbers, is_wide=is_wide))
    meanings = [f"{excerpt(name)} as {ROLES[role]}" for role, name in columns.items() if name != EVERY_OTHER]
    meanings += [f"{len(priced):,} more as outcomes' prices"] if is_wide else []
    if not (set(columns.values()) & {"p", "price.close"} and len(columns) <= 3):  # The venues' own forms need no word.
        page.notes.append(f"read the column {', '.join(meanings)}{', with prices in cents' if scale > 1 else ''}")
    unread = [name for name in sample.headings if name not in (*columns.values(), *priced)]
    if is_wide and (unread := [excerpt(name) for name in unread if not sample.holds_times(name)]):
        page.notes.append(f"did not read {some_of(unread)} as an outcome")
    return page


def _time_cell(record: Record, name: str) -> str:
    """Return a row's time, with its date if that has a column of its own."""
    cell = record.get(name, "")
    days = (day for key, day in record.items() if heading(key) in ("date", "dateutc", "day"))
    return f"{next(days, '')[:10]} {cell}".strip() if CLOCK_TIME.match(cell) else cell


def _scale(cells: Sequence[str], venue: str) -> int:
    """Return 100 for prices in cents, or else 1. Most must be above 1, so that one slip cannot rescale the rest."""
    values = [value for cell in set(cells) if cell[-1] not in "%¢" and (value := rough_number(cell)) is not None]
    above, below = sum(value > 1 for value in values), sum(0 < value < 1 for value in values)
    return 100 if above > below / 2 or (venue == "Kalshi" and values and not below) else 1


def _point(labels: Mapping[str, str], time: str, price: Fraction, numbers: NumberReader, *, is_wide: bool) -> Point:
    outcome, side = labels.get("outcome", ""), labels.get("side", "").lower()
    if not is_wide and not side and outcome.lower() in ("yes", "no"):
        outcome, side = "", outcome.lower()
    if "yes-price" in labels:
        side = "yes"
    elif "side" in labels and side not in ("yes", "no"):
        outcome, side = outcome or required(dict(labels), "side"), ""  # Some of a table's markets are between teams.
    if "shares" in labels:
        shares = abs(exact(numbers.plain(required(dict(labels), "shares")), "the shares"))
        trade = VenueTrade(time, "", labels.get("trader") or "The venue's traders", shares, price, None)
    else:
        trade = VenueTrade(time, "", labels.get("trader") or INFERRED, Fraction(0), price, None, is_inferred=True)
    outcome = str(outcome) if isinstance(outcome, Typed) else unescape_formula(outcome)
    return Point(labels.get("market", ""), outcome, side, trade)


def add_prices(market: VenueMarket, pages: Sequence[PricePage]) -> None:
    """Add prices to a market that has its contracts, matching each label to one of them."""
    labels = _labels(market.contracts)
    traded = [own for own in market.contracts if own.key]
    spans: dict[str, list[str]] = defaultdict(list)
    for trade in (trade for page in market.pages for trade in page):
        spans[trade.contract] = [min([trade.time, *spans[trade.contract]]), max([trade.time, *spans[trade.contract]])]
    for page in pages:
        named = [label for label in labels if len(label) > 2 and label in fold_name(page.path.stem)]
        by_file = (traded[0].key, False) if len(traded) == 1 else None
        by_file = (
            labels[max(named, key=len)] if named and (by_file is None or len(max(named, key=len)) > 8) else by_file
        )
        is_lone, trades, unknown = len({point.outcome for point in page.points}) == 1, [], Counter[str]()
        for point in page.points:
            outcome, owner = labels.get(fold_name(point.outcome)), labels.get(fold_name(point.market))
            found = outcome or (owner if owner or not is_lone else by_file)
            if found is None:
                unknown[point.outcome] += 1
                continue
            key, is_no = found
            is_no = point.side == "no" or (is_no and not point.side)
            trade = point.trade._replace(contract=key, price=1 - point.trade.price if is_no else point.trade.price)
            if trade.is_inferred and spans[key] and spans[key][0] <= trade.time <= spans[key][1]:
                market.left_out["prices from a time that the trades cover"] += 1
            else:
                trades.append(trade)
        if unknown and unknown.total() == len(page.points):
            raise MarketError(
                f"{page.path}: it does not say which of the {len(traded)} outcomes its prices are of; "
                "put the ticker or the token's id in the file's name, or open that one alone (--market)"
            )
        if unknown:
            names = some_of([excerpt(name) for name in unknown])
            market.left_out[f"prices of {names}, which the description does not list"] += unknown.total()
        market.pages.append(trades)
        market.left_out += page.left_out
        market.notes += page.notes


def _labels(contracts: Sequence[Contract]) -> dict[str, tuple[str, bool]]:
    """Map whatever names just one contract to its key, and to whether it names that contract's No."""
    found: dict[str, set[tuple[str, bool]]] = defaultdict(set)
    for own in contracts:
        for label in (own.key, own.name, own.question, *own.labels):
            found[fold_name(label)].add((own.key, False) if own.key else (contracts[0].key, True))
        found[fold_name(own.opposite)].add((own.key, True))
    return {label: min(meanings) for label, meanings in found.items() if label and len(meanings) == 1}


def market_of_prices(pages: Sequence[PricePage]) -> VenueMarket:
    """Make a market from prices that came with no description, judging from them how their outcomes relate."""
    pages = _told_apart(pages)
    points = [point for page in pages for point in page.points]
    if not points:
        raise MarketError(f"{pages[0].path}: none of its rows has a price")
    names = list({fold_name(point.outcome): point.outcome for point in points}.values())
    if len(names) > 1 and "" in names:
        raise MarketError("some of the prices name their outcome and some do not; add the market's description")
    title = next((point.market for point in points if point.market), _title_of(pages[0].path))
    contracts = [Contract(name or "YES", name, labels=(name,)) for name in names]
    ranges = [range_in(name) for name in names]
    if len(names) == 1 or {name.lower() for name in names} == {"yes", "no"}:
        market = VenueMarket(names[0] if len(names) == 1 and names[0] else title, Shape.ONE_WINS, [])
        market.contracts = yes_or_no(Contract("yes", title), ("Yes", "No"))
    elif all(ranges) and len(set(ranges)) == len(ranges):
        ranged = [own._replace(name=security or "") for own, security in zip(contracts, ranges, strict=True)]
        market = VenueMarket(title, Shape.RANGE, ranged, unit=unit_in(names))
    elif is_date_ladder(contracts):  # The market is put on dates once its files have all been read.
        market = VenueMarket(title, Shape.SEPARATE_EVENTS, contracts)
    else:
        sums = sorted(_sums(points, len(names)))
        are_rivals = RIVALS_SUM[0] <= sums[len(sums) // 4] and sums[-1 - len(sums) // 4] <= RIVALS_SUM[1]
        market = VenueMarket(title, Shape.ONE_OR_NONE_WINS if are_rivals else Shape.SEPARATE_EVENTS, contracts)
        reading = "exactly one is taken to win" if are_rivals else "they are not taken to be rivals"
        usual = f"the outcomes' prices usually add up to {median(sums):.2f}, and {reading}"
        market.notes.append(f"{usual}; add the market's description to be sure")
    add_prices(market, pages)
    return market


def _title_of(path: Path) -> str:
    """Take a title from a file's name. Kalshi names a download after its event's ticker."""
    found = re.fullmatch(r"kalshi-price-history-(.+)-(?:minute|hour|day).*", path.name)
    return found[1].upper() if found else path.name.partition(".")[0]


def _told_apart(pages: Sequence[PricePage]) -> Sequence[PricePage]:
    """Name each file's prices after the file, if files that name no outcome disagree about the same days."""
    paths = [{point.trade.time: point.trade.price for point in page.points} for page in pages if page.points]
    if any(point.outcome or point.market or not point.trade.is_inferred for page in pages for point in page.points):
        return pages
    for one, other in combinations(paths, 2):
        if any(min(other) <= time <= max(other) and other.get(time) != price for time, price in one.items()):
            return [
                page._replace(points=[own._replace(outcome=page.path.name.partition(".")[0]) for own in page.points])
                for page in pages
            ]
    return pages


def _sums(points: Sequence[Point], count: int) -> Iterator[float]:
    """Yield the sum of the outcomes' latest prices at each moment, from when they all have one."""
    latest: dict[str, float] = {}
    for _, moment in groupby(sorted(points, key=lambda own: own.trade.time), lambda own: own.trade.time):
        for point in moment:
            latest[fold_name(point.outcome)] = float(point.chance)
        if len(latest) == count:
            yield sum(latest.values())
