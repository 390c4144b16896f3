"""Whatever a parser is given, it answers with a result or a one-line refusal. CLUM_FUZZ=100 runs 100 times as much."""

import io
import itertools
import json
import os
import pickle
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


BELIEFS = {
    "small range": ["normal:1,2", "quartiles:-1,0,3", "lognormal:2,0.5", "<0: 0.2; 1..2: 50%"],
    "events": ["A: 60%; b: 0.1", "A & b: 0.5; !A: 1/4"],
    "names": ['A: 0.3; "New York" | Other: 40%'],
}
BELIEF_TOKENS = [*NUMBERS, *":;,%/()", "normal", "quartiles", "A", "Other", "0.5", "100%", "1/3"]
SPLITS = {"small range": "1: 0.6; 2.5: 40%", "events": "A, b: 1/3; none: 2/3", "names": "A: 0.5; Other: 1/2"}
TIMES = ["2999-05-07 14:30", "2999-05-07T14:30:00+02:00", "90m", "2h", "3d"]
EVENT_TABLES = ["state,probability,electoral votes\nPA,55%,19\nMI,0.5,15\n", "event;chance\nA;0,25\nB;1\n"]
POLYMARKET_TRADE = {
    "conditionId": "0x1",
    "proxyWallet": "0xa",
    "side": "BUY",
    "size": 9,
    "outcome": "No",
    "outcomeIndex": 1,
}
MANIFOLD_BET = {"id": "1", "userId": "u", "contractId": "c", "createdTime": 1.7e12, "shares": 5.5, "outcome": "YES"}
VENUES = [
    [
        {"event": {"title": "T", "mutually_exclusive": True}, "markets": json.loads(KALSHI_EVENT)},
        json.loads(KALSHI_FILES[0]),
    ],
    [
        {"id": "c", "question": "Q", "outcomeType": "BINARY", "mechanism": "cpmm-1", "resolution": "YES"},
        [MANIFOLD_BET | {"probBefore": 0.5, "probAfter": 0.6}, MANIFOLD_BET | {"id": "2", "probAfter": 0.3}],
    ],
    [
        {
            "id": "c",
            "question": "Q",
            "outcomeType": "MULTIPLE_CHOICE",
            "mechanism": "cpmm-multi-1",
            "shouldAnswersSumToOne": True,
            "answers": [{"id": "x", "text": "X"}, {"id": "y", "text": "Y"}],
        },
        [MANIFOLD_BET | {"answerId": "x", "probAfter": 0.6}],
    ],
    [
        {
            "title": "T",
            "markets": [
                {"conditionId": "0x1", "question": "Q", "outcomes": '["Yes", "No"]', "outcomePrices": '["1", "0"]'}
            ],
        },
        [POLYMARKET_TRADE | {"price": 0.4, "timestamp": 1747146600}],
    ],
]
JSON_VALUES = [
    None,
    True,
    0,
    1,
    -1,
    0.5,
    1e30,
    1e300,
    "",
    "x",
    "1e999",
    "[]",
    "\ud800",
    "x" * 300,
    [],
    {},
    [[]],
    [{}],
    [None],
]


@pytest.mark.parametrize("kind", BELIEFS)
def test_a_belief_is_refused_or_traded_within_its_stake(tally, kind):
    for chance in chances("beliefs", 120):
        market, text = SECURITIES[kind][0](), mutated(chance, chance.choice(BELIEFS[kind]), BELIEF_TOKENS)
        with tally.trying(text):
            assert market.forecast(text, stake=50).most_lost <= 50
            [(security, shares)] = market.positions().items()
            market.trade(security, -shares)
            assert market.cash() <= 0 and not market.positions()


@pytest.mark.parametrize("kind", SPLITS)
def test_a_split_result_is_refused_or_pays_one_in_all(tally, kind):
    for chance in chances("splits", 200):
        market, text = SECURITIES[kind][0](), mutated(chance, SPLITS[kind], BELIEF_TOKENS)
        market.trade("all", 1)
        with tally.trying(text):
            assert market.resolve(text) == {"you": 1}


def test_a_limit_a_time_and_a_maker(tally):
    for chance in chances("orders", 400):
        given = {"at": "25%", "expires": chance.choice(TIMES), "maker": "power:5"}
        name = chance.choice(list(given))
        given[name] = mutated(chance, given[name], CELL_TOKENS)
        with tally.trying(given):
            market = Market.over_range(0, 1, liquidity=10, maker=given.pop("maker"))
            market.order("1", 5, **given)
            assert all(0 < order["at"] <= 1 for order in market.report()["orders"])


def test_tables_of_events(tally, tmp_path):
    for chance in chances("event tables", 200):
        data = saved(chance, mutated(chance, chance.choice(EVENT_TABLES), CELL_TOKENS))
        with tally.trying(data):
            assert all(
                0 < price < 1
                for price in Market.from_files(written(tmp_path / "table", data), liquidity=10).distribution().prices
            )


def with_a_value_changed(chance, document):
    """Changing the text would seldom get past the JSON parser."""
    if not (isinstance(document, dict | list) and document) or chance.random() < 0.03:
        return chance.choice(JSON_VALUES)
    copy = document.copy()
    key = chance.choice(list(copy) if isinstance(copy, dict) else range(len(copy)))
    if chance.random() < 0.1:
        del copy[key]
    else:
        copy[key] = with_a_value_changed(chance, copy[key])
    return copy


@pytest.mark.parametrize("documents", VENUES, ids=["Kalshi", "Manifold", "Manifold's choices", "Polymarket"])
def test_a_venues_files_are_refused_or_make_a_market_that_can_be_saved(tally, tmp_path, documents):
    for chance in chances("venues", 100):
        changed, at = list(documents), chance.randrange(2)
        changed[at] = with_a_value_changed(chance, changed[at])
        paths = [written(tmp_path / f"{number}.json", json.dumps(own).encode()) for number, own in enumerate(changed)]
        market = None
        with tally.trying(changed):
            market = Market.from_files(*paths)
        if market is not None:
            assert pickle.loads(pickle.dumps(market)).report() == market.report(), changed
