"""Markets on dates: their notation, and that they are markets on numbers underneath."""

import pickle
import time
from datetime import date, datetime, timedelta, timezone
from itertools import combinations

import numpy as np
import pytest

from core import Market, MarketError, experiment
from core.kinds.ranges import DateSpace, RangeSpace

YEAR = RangeSpace.checked("2027-01-01", "2027-12-31")


def day(number):
    return date(2026, 12, 31) + timedelta(number)


def year_market(**terms):
    return Market.over_range("2027-01-01", "2027-12-31", liquidity=1000, **terms)


@pytest.mark.parametrize(
    ("meaning", "spellings"),
    [
        (
            "2027-03-15",
            "2027-03-15; 2027/3/15; 15 March 2027; March 15, 2027; 15th of mar. 2027; 15-Mar-27; 15/03/2027; 3/15/2027;"
            "15.03.2027; 3/15/27; Monday, March 15th 2027; on 15 MAR 2027; 2027-03-15T00:00:00Z; 2027–03–15",
        ),
        ("2027-03-03", "03/03/2027"),
        (
            "2027-03-01..2027-03-31",
            "2027-03; March 2027; in Mar 2027; 3/2027; [2027-03-01, 2027-04-01); (Feb 2027, Mar 2027]; 1-31 March 2027;"
            "from 1 March to 31 March 2027; between March 1, 2027 and March 31, 2027; 2027-03-01 - 2027-03-31;"
            "after February 2027 and before April 2027; 2027-03-01…2027-03-31",
        ),
        ("2027-04-01..2027-06-30", "2027-Q2; q2 2027; 2027Q2; Apr – Jun 2027; 2027-04..2027-06"),
        (
            "2027-01-01..2027-03-31",
            "<2027-04-01; before 2027-04-01; before April 2027; by March 2027; ≤2027-Q1; 31 Mar 2027 or earlier;"
            "on or before 2027-03-31; -inf..2027-03; 2026-11..2027-03",
        ),
        (
            "2027-07-01..2027-12-31",
            ">=2027-07-01; after June 2027; from 1 July 2027; not by 2027-06-30; Jul 2027 or later, or never;"
            "2027-07..never; [2027-07-01, inf)",
        ),
        ("2027-12-31", "never"),
        ("2027-01-01..2027-01-31 | 2027-05-01..2027-05-31", "May 2027 or before Feb 2027"),
        ("all", "2027"),
        ("callspread(2027-03-01, 2027-03-29, 7)", "callspread(March 1, 2027, 29 March 2027,7)"),
    ],
)
def test_spellings_of_a_security(meaning, spellings):
    assert {text: YEAR.security(text).text for text in spellings.split(";")} == dict.fromkeys(
        spellings.split(";"), meaning
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("03/04/2027", r"3 April 2027 \(2027-04-03\) or 4 March 2027 \(2027-03-04\)"),
        ("<03.04.27", "3 April 2027 .* or 4 March 2027"),
        ("2027-02-29", "February 2027 has 28 days"),
        ("31 April 2027", "April 2027 has 30 days"),
        ("31/02/2027", "February 2027 has 28 days"),
        ("2027-13", "no month 13"),
        ("2027-Q5", "Q1 to Q4"),
        ("before 15 March", "'15 march' needs its year"),
        ("Mar-27", "needs its year"),
        (">15/03/19", "needs its year"),
        ("Tuesday 15 March 2027", "is a Monday"),
        ("<2027-03-15 14:30", "time of day"),
        ("74", "must be a date"),
        ("0000-q1", "must be a date"),
        ("2027-03-150", "between two dates"),
        ("2027-05..2027-03", "reversed"),
        ("2028-02-29", r"runs from 2027-01-01 \(or earlier\) to 2027-12-31 \(or later, or never\)"),
    ],
)
def test_a_bad_date_is_refused_with_its_cause(text, cause):
    with pytest.raises(MarketError, match=cause):
        YEAR.security(text)


@pytest.mark.parametrize("tick", [1, 7])
def test_a_files_spelling_means_what_it_does_when_typed_loosely(tick):
    space = RangeSpace.checked("2027-01-01", "2027-12-31", tick)
    for first, last in combinations((-9, 1, 9, 22, 100, 365, 380), 2):
        assert space.security(f"{day(first)}..{day(last)}") == space.security(f"{day(first)} to {day(last)}")


def test_every_label_reads_back_as_its_security():
    space = RangeSpace.checked("2027-11-10", "2029-02-01")
    edges = [0, 1, 5, 21, 35, 52, 53, 83, 112, 371, 387, 418, space.extent - 1, space.extent]
    for spans in [[span] for span in combinations(edges, 2)] + [[(0, 21), (52, space.extent)], [(5, 21), (83, 112)]]:
        security = space.covering(spans)
        assert space.security(space.label(security)) == security
    labels = [space.label(space.covering([span])) for span in ((0, 21), (83, 112), (35, 52), (35, 53), (449, 450))]
    assert labels == [
        "Nov 2027 or earlier",
        "Feb 2028",
        "15 – 31 Dec 2027",
        "15 Dec 2027 – 1 Jan 2028",
        "Feb 2029 or later/never",
    ]


@pytest.mark.parametrize(
    ("start", "stop", "most", "labels"),
    [
        (0, 365, 5, ["≤1 Jan 2027", "Apr 2027", "Jul 2027", "Oct 2027"]),
        (50, 75, 5, ["22 Feb 2027", "Mar 2027", "8 Mar 2027", "15 Mar 2027"]),
        (362, 365, 5, ["29 Dec 2027", "30 Dec 2027", "≥31 Dec 2027"]),
    ],
)
def test_ticks_follow_the_calendar(start, stop, most, labels):
    assert [YEAR.axis.tick_label(place) for place in YEAR.axis.ticks(start, stop, most)] == labels


@pytest.mark.parametrize(
    "ends",
    [
        (date(2027, 1, 1), date(2027, 12, 31)),
        ("January 2027", "2027-Q4"),
        (np.datetime64("2027-01-01"), datetime(2027, 12, 31, tzinfo=timezone(timedelta(hours=14)))),
    ],
)
def test_a_range_takes_in_both_its_ends(ends):
    assert RangeSpace.checked(*ends) == YEAR == pickle.loads(pickle.dumps(YEAR))
    assert YEAR.size == 365


@pytest.mark.parametrize(
    ("arguments", "field", "cause"),
    [
        (("2027-01-01", "inf"), "high", "or never"),
        (("2027-01-01", 365), "high", "must be a date"),
        (("01/02/2027", "2027-12-31"), "low", "1 February 2027 .* or 2 January 2027"),
        (("2027-06-01", "2027-01-01"), "high", "must come after"),
        (("2027-01-01", "2027-12-31", 0.5), "tick", "whole number of days"),
        (("2027-01-01", "2027-12-31", 1, "normal:2027-06,30"), "prior", "one day"),
        (("2027-01-01", "2027-12-31", 1, "lognormal:2026-06-01,1"), "prior", "above 2026-12-31"),
    ],
)
def test_bad_terms_are_refused_beside_their_field(arguments, field, cause):
    with pytest.raises(MarketError, match=cause) as refusal:
        RangeSpace.checked(*arguments)
    assert refusal.value.field == field


@pytest.mark.parametrize(
    ("maker", "priors"),
    [
        ("clum", ("uniform", "uniform")),
        ("lmsr", ("normal:June 1, 2027, 6 weeks", "normal:152,42")),
        ("power:3", ("lognormal:2027-04-10,0.5", "lognormal:100,0.5")),
    ],
)
def test_2027s_days_cost_the_same_as_1_to_365(maker, priors):
    terms = {"maker": maker, "fee": "1%", "cash": 5000}
    markets = year_market(prior=priors[0], **terms), Market.over_range(1, 365, liquidity=1000, prior=priors[1], **terms)
    seen = []
    for market, spell in zip(markets, (day, int), strict=True):
        figures = [market.order(f"{spell(60)}..{spell(90)}", 40, at="0.01", trader="Bo")]
        for security, shares in ((f"<{spell(91)}", 300), (f"{spell(60)}..{spell(90)}", -2000), (f"{spell(365)}", 9)):
            quote = market.trade(security, shares)
            figures += [quote.cost, quote.price, quote.price_after]
        figures.append(market.trade(f"callspread({spell(100)}, {spell(128)}, 7)", 3).cost)
        for belief in (f"quartiles:{spell(60)},{spell(105)},{spell(182)}", f"normal:{spell(200)},30"):
            figures.append(market.forecast(belief, stake=400, trader="Al").cost)
        figures.append(market.forecast(f"lognormal:{spell(120)},0.4", stake=400, trader="Cy").cost)
        market.simulate(12, seed=3, result=spell(140))
        figures += [trade.cost for trade in market.history()]
        seen.append([*figures, market.distribution(30).prices.tolist(), market.resolve(spell(140))])
    assert seen[0] == seen[1]


@pytest.mark.parametrize(
    ("result", "reported", "paid"),
    [
        ("never", "2027-12-31 or later, or never", 10),
        (date(2031, 5, 5), "2027-12-31 or later, or never", 10),
        ("9 Sept 1999", "2027-01-01 or earlier", 0),
        ("30 June 2027: 0.6; 2027-07-01: 0.4", "2027-06-30: 0.6; 2027-07-01: 0.4", 4),
    ],
)
def test_results(result, reported, paid):
    market = year_market()
    market.trade("after June 2027", 10)
    for vague in ("July 2027", 200, "07/06/2027", datetime(2027, 7, 1, 23, 30)):
        with pytest.raises(MarketError):
            market.resolve(vague)
    with pytest.raises(MarketError, match="no time of day"):
        market.resolve("2027-07-01 14:30")
    assert market.resolve(result) == {"you": paid}
    assert market.report()["result"] == reported


def test_programs_and_bots_are_given_dates():
    def bot(turn):
        assert {type(own) for own in (*turn.signals, *turn.distribution().outcomes)} == {date}
        turn.trade(f"by {min(max(turn.signals[-1], day(1)), day(364))}", 1)

    market = year_market()
    assert market.distribution(365).outcomes.tolist() == [day(number) for number in range(1, 366)]
    assert market.simulate(25, seed=1, result="never", bots=[bot]).result == "2027-12-31"
    assert market.positions("Bot bot")
    twins = year_market(), Market.over_range(1, 365, liquidity=1000)
    dates, numbers = (experiment(own, makers=["lmsr"], runs=1, trades=10, jobs=1)[0] for own in twins)
    assert dates["maker_profit"] == numbers["maker_profit"]


@pytest.fixture
def set_zone(monkeypatch):
    if not hasattr(time, "tzset"):
        pytest.skip("this system cannot change a process's time zone")

    def change(zone):
        monkeypatch.setenv("TZ", zone)
        time.tzset()

    yield change
    monkeypatch.undo()
    time.tzset()


ZONES = ("UTC0", "WEST12", "EAST-14", "EST5EDT,M3.2.0,M11.1.0", "IST-5:30")


def test_a_day_is_the_same_day_in_every_zone(set_zone, tmp_path):
    with year_market() as market:
        market.save_as(tmp_path / "when.clum")
    for number, zone in enumerate(ZONES, 1):
        set_zone(zone)
        with Market.open(tmp_path / "when.clum") as market:
            for security in ("14 March 2027", "2027-Q4"):  # The clocks change in both.
                market.trade(security, 1)
            assert market.positions() == {"2027-03-14": number, "2027-10-01..2027-12-31": number}
            assert market.distribution(365).outcomes[[0, -1]].tolist() == [day(1), day(365)]
            market.export(tmp_path / f"{number}.xlsx")
            set_zone(ZONES[number - 2])
            (copy := year_market()).import_trades(tmp_path / f"{number}.xlsx")
            assert copy.resolve(date(2027, 3, 14)) == {"you": number}


def test_today_is_where_the_computer_is(set_zone, monkeypatch):
    monkeypatch.setattr("core.support.times.now", lambda: "2027-01-01T11:00:00.000000Z")
    assert isinstance(YEAR, DateSpace)
    for zone, place in {"WEST12": None, "UTC0": 0, "EAST-14": 1}.items():
        set_zone(zone)
        assert YEAR.place_today() == place
