"""Whatever a parser is given, it answers with a result or a one-line refusal. CLUM_FUZZ=100 runs 100 times as much."""

import io
import itertools
import json
import os
import random
import re
import zipfile
from contextlib import contextmanager

import openpyxl
import pytest

from core import Market, MarketError
from core.formats.dimacs import parse_formula, read_formula
from core.paper.reduction.reduction import Reduction
from tests.reference import state_of

EFFORT = int(os.environ.get("CLUM_FUZZ", "1"))
LONGEST_MESSAGE = 600

ODD = [*"\0\t\n\r\x0b\x1a\x1c\x85\xa0\u2028\u200b\ufeff\"'\\%#{}²٣５−İß😀", "", " ", "nan", "inf", "null", "9" * 70]
NUMBERS = ["0", "1", "2", "3", "-1", "-2.5", ".5", "4.", "1e3", "1e-330", "1e330", "1e999999999", "-inf", "1_0"]
RANGE_TOKENS = [
    *NUMBERS,
    *("..", "<", "<=", ">", ">=", "≤", "…", "[", "]", "(", ")", ",", "|", "&", "!", " or ", " and ", "not ", "all"),
    *("1..3", "[0, 2)", ">1", "|4", "&<3", "callspread(", "putspread(0, 2", "butterfly(0, 1, 3", "callspread(1, 4)"),
]
NAME_TOKENS = [
    *"|&!(),\"'“”",
    " or ",
    " and ",
    "not ",
    "all",
    "..",
    "A",
    "b",
    "OR",
    "New York",
    '"A"',
    "Other",
    "|A",
    "&!b",
    "1",
    "2,",
]
EVENT_TOKENS = [*NAME_TOKENS, "exactly(1,", "atleast(2, A, b,", "at most(0, OR", "A)", "exactly(1, A, b)"]
NAMES = ["A", "b", "OR", "New York", "1"]
SECURITIES = {
    "unbounded": (lambda: Market.over_range("-inf", "inf", prior="normal:0,2", liquidity=10), RANGE_TOKENS),
    "events": (lambda: Market.over_events(NAMES, liquidity=10, sold=[("A | b", 7), ("all", 1)]), EVENT_TOKENS),
    "names": (lambda: Market.over_outcomes(NAMES, open=True, liquidity=10, sold=[("A", 7)]), NAME_TOKENS),
    "small range": (lambda: Market.over_range(-5, 5, tick="0.5", liquidity=10, sold=[("1..2", 7)]), RANGE_TOKENS),
    "vast range": (lambda: Market.over_range(0, 2**62 - 1, liquidity=1000, sold=[("1..3", 5)]), RANGE_TOKENS),
}

TRADE_LISTS = [
    'time,trader,security,shares\n2025-05-13T14:30:00Z,Zoë,1..2,"1,250.5"\n5/14/25 9:00 AM EDT,,not 3,(20)\n',
    "sep=;\nDate;Time;Low;High;Qty;Side\n13.05.2025;14:30;-1,5;inf;1.250,5;sell\n14 May 2025;9:00 +02:00;0;1;2;b\n",
    "security\tshares\ttimestamp\ncallspread(0, 2)\t4\t1747146600\n'-3..-1\t5-\t45791.375\n",
]
KALSHI_TRADE = {"trade_id": "a", "ticker": "E-1-B", "count_fp": "2.50", "created_time": "2025-05-06T12:00:00.5Z"}
KALSHI_FILES = [
    json.dumps({"trades": [{**KALSHI_TRADE, "taker_outcome_side": "no", "yes_price_dollars": "0.4500"}] * 2}),
    json.dumps({**KALSHI_TRADE, "taker_book_side": "bid", "yes_price": 45}) + "\n{}",
    "ticker,count,created_time,yes_price,taker_side\nE-1-T,4,2025-05-06 12:00,70,yes\nE-1-B,3,1747146600,60,no\n",
]
KALSHI_EVENT = json.dumps(
    [
        {"ticker": "E-1-B", "strike_type": "between", "floor_strike": 0, "cap_strike": 2},
        {"ticker": "E-1-T", "strike_type": "greater", "floor_strike": 2},
    ]
)
CELL_TOKENS = [*NUMBERS, *',;|:/-+."[]', "[]", "{}", "true", "\\ud800", "Z", "UTC", "PM", "0001", "9999", "24", "sep="]
FORMULAS = [
    "c a comment\np cnf 4 3\n1 -2 0\n2 3\n-4 0 -1 4 0\n%\n0\n",
    "p pcnf 3 2 1\nvp 1 0\n1 2 3 0\n-3 0",
    "(a | !b) & (b -> c)\nnot c or d or a  # a comment\nb",
]
FORMULA_TOKENS = [*"01234-()|&!,;¬→abcpw", " 0\n", " -1 ", " 2 ", "->", "cnf", "p cnf 2 1\n", "\n"]


def chances(name, rounds):
    """A generator for each round, so that a failure can be repeated alone."""
    return (random.Random(f"{name} {number}") for number in range(rounds * EFFORT))


def token(chance, tokens):
    return chance.choice(tokens if chance.random() < 0.85 else ODD)


def mutated(chance, text, tokens):
    pieces = re.findall(r"\w+|\W", text)
    for _ in range(chance.choice((1, 1, 1, 2, 3, 6))):
        at = chance.randrange(len(pieces) + 1)
        new = chance.choice(([], [token(chance, tokens)], [token(chance, tokens)], pieces[at : at + 3] * 2))
        pieces[at : at + chance.randrange(2)] = new
    return "".join(pieces)


def saved(chance, text):
    data = bytearray(text.encode(chance.choice(("utf-8",) * 5 + ("utf-16", "utf-16-le", "cp1252")), "replace"))
    if data and chance.random() < 0.1:
        data[chance.randrange(len(data))] = chance.randrange(256)
    return bytes(data)


def written(path, data):
    path.unlink(missing_ok=True)  # Some file systems wait for the disk when a file is overwritten.
    path.write_bytes(data)
    return path


class Tally:
    def __init__(self):
        self.accepted = self.refused = 0

    @contextmanager
    def trying(self, given):
        try:
            yield
        except MarketError as error:
            assert len(str(error).splitlines()) == 1 and len(str(error)) < LONGEST_MESSAGE, given
            self.refused += 1
        except Exception as error:
            error.add_note(f"given {given!r}")
            raise
        else:
            self.accepted += 1


@pytest.fixture
def tally():
    tally = Tally()
    yield tally
    assert min(tally.accepted, tally.refused) > (tally.accepted + tally.refused) / 50, "the inputs are one-sided"


def import_all_or_nothing(path, **options):
    market = Market.over_range(-5, 5, tick="0.5", liquidity=1000, lot="0.001")
    try:
        assert market.import_trades(path, **options) == len(state_of(market).trades)
    except MarketError:
        assert not state_of(market).trades
        raise


@pytest.mark.parametrize(("make_market", "tokens"), SECURITIES.values(), ids=SECURITIES)
def test_a_security_is_refused_or_reads_back_from_its_own_spelling(tally, make_market, tokens):
    market = make_market()
    for chance in chances("securities", 1500):
        text = "".join(token(chance, tokens) for _ in range(chance.choice((1, 2, 2, 3, 3, 4, 5, 9))))
        price = None
        with tally.trying(text):
            price = market.price(text)
        if price is not None:
            assert market.price(state_of(market).security(text).text) == price, text


def test_trade_lists(tally, tmp_path):
    for chance in chances("trade lists", 400):
        data = saved(chance, mutated(chance, chance.choice(TRADE_LISTS), CELL_TOKENS + RANGE_TOKENS))
        with tally.trying(data):
            import_all_or_nothing(
                written(tmp_path / "trades", data), decimal=chance.choice((None, None, "point", "comma"))
            )


def test_workbooks(tally, tmp_path):
    workbook, original = openpyxl.Workbook(), io.BytesIO()
    for row in (["time", "low", "high", "shares"], [45791.375, 1, 2.5, 3], ["2025-05-13", -1, 0, -2]):
        workbook.active.append(row)
    workbook.save(original)
    with zipfile.ZipFile(original) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist() if "docProps" not in name}
    for chance in chances("workbooks", 25):
        name = chance.choice(("xl/worksheets/sheet1.xml", chance.choice(sorted(parts))))
        part = mutated(chance, parts[name], NUMBERS)
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            for each, text in {**parts, name: part}.items():
                archive.writestr(each, text)
        with tally.trying(part):
            import_all_or_nothing(written(tmp_path / "trades", packed.getvalue()))


def test_kalshis_files(tally, tmp_path):
    for chance in chances("kalshi", 300):
        texts = {"trades": chance.choice(KALSHI_FILES), "event": KALSHI_EVENT}
        name = chance.choice(("trades", "trades", "event"))
        texts[name] = mutated(chance, texts[name], CELL_TOKENS)
        trades, event = (written(tmp_path / name, text.encode()) for name, text in texts.items())
        with tally.trying(texts):
            import_all_or_nothing(trades, event=event, follow_prices=chance.random() < 0.5)


def test_a_formula_is_refused_or_counted_rightly(tally, tmp_path):
    for chance in chances("formulas", 200):
        text = mutated(chance, chance.choice(FORMULAS), FORMULA_TOKENS)
        path = written(tmp_path / "formula", saved(chance, text))
        with tally.trying(text):
            formula = parse_formula(text) if chance.random() < 0.5 else read_formula(path)
            if formula.variables <= 8:
                stage = Reduction(formula).run()
                outcomes = itertools.product(*((v, -v) for v in range(1, formula.variables + 1)))
                models = sum(all(set(clause) & set(true) for clause in formula.clauses) for true in outcomes)
                assert (stage.count if stage else 0) == models
