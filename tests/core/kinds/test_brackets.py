"""Tournaments: the oracle against enumeration, the notation, and how a bracket meets the rest of the ledger."""

import io
import random
from decimal import Decimal
from functools import cache

import numpy as np
import pytest

from core import Market, MarketError, experiment
from tests.reference import state_of
from tests.tournaments import Defined, Enumerated

MAKERS = ["clum", "power:5", "lmsr"]
EIGHT = "A,B,C,D,E,F,G,H"
DRAWS = {
    "two": "A B",
    "byes": "A - B C D E - F",
    "two byes running": "A - - - B C D - E F G H - - I J",
    "sixteen": "A B C D E F G H I J K L M N O P",
}


def numbered(count):
    return [f"T{number}" for number in range(count)]


@cache
def enumerated(draw, is_rated):
    """List a draw's outcomes, under the table that some ratings give."""
    places, table = DRAWS[draw].split(), None
    if is_rated:
        ratings = [1500 + 83 * index % 310 for index, name in enumerate(places) if name != "-"]
        table = Market.over_bracket(places, ratings=ratings, liquidity=1).terms["prior"]
    return places, table, Enumerated(places, table)


def random_picks(tournament, generator):
    games = generator.choice(tournament.outcomes)
    sizes = [sum(round == own for own, _, _ in games) for round in range(tournament.rounds)]
    points = [2 ** max(round - sizes.index(max(sizes)), 0) for round in range(tournament.rounds)]
    pays = sum(points[round] * (tournament.lost_in[winner] > round) for round, winner, _ in games)
    return f"picks({', '.join(winner for _, winner, _ in games)})", pays


@pytest.mark.parametrize("maker", MAKERS)
@pytest.mark.parametrize(("draw", "is_rated"), [*((draw, True) for draw in DRAWS), ("byes", False)])
def test_prices_and_costs_agree_with_enumeration_through_trades_and_news(maker, draw, is_rated):
    places, table, tournament = enumerated(draw, is_rated)
    tournament.left[:], tournament.levels[:] = True, 0
    market = Market.over_bracket(places, prior=table or "uniform", liquidity=200, maker=maker)
    defined, generator = Defined(maker, 200, tournament), random.Random(f"{maker} {draw}")
    for step in range(12):
        text, pays = tournament.open_formula(generator)
        if step % 4 == 3 and (tournament.left & pays).sum() > 1:
            market.news(text)
            tournament.left &= pays
            defined.reset()
            continue
        text, pays = random_picks(tournament, generator) if step % 4 == 1 else (text, pays)
        if np.ptp(pays[tournament.left] * 1) == 0:
            continue
        shares = generator.choice((-1, 1, 2)) * (1 if text.startswith("picks") else 10)
        before, made = defined.price(pays), market.trade(text, shares)
        tournament.levels += pays * shares
        assert -1e-10 <= float(made.cost) - defined.solve() < 2e-6
        assert (made.price, made.price_after) == pytest.approx((before, defined.price(pays)), rel=1e-9)
    state, levels = state_of(market), tournament.levels[tournament.left].tolist()
    assert (market.q_max, market.s_qmax, state.book.bottom) == (max(levels), levels.count(max(levels)), min(levels))
    text, given = tournament.open_formula(generator)
    team, chances = generator.randrange(len(tournament.teams)), state.book.chances
    for round in range(tournament.rounds):
        through = tournament.lost_in[tournament.teams[team]] > round
        assert chances(state.maker, state.root)[round, team] == pytest.approx(defined.price(through), abs=1e-10)
        conditional = chances(state.maker, state.root, state.security(text))[round, team]
        assert conditional == pytest.approx(defined.price(through & given) / defined.price(given), abs=1e-9)
    index = generator.choice(np.flatnonzero(tournament.left))
    paid = market.resolve([winner for _, winner, _ in tournament.outcomes[index]])
    assert paid == {"you": tournament.levels.item(index)}


def test_ratings_give_the_chances_of_playing_every_game_out():
    ratings, places = {"A": 1700, "B": 1450, "C": 1520, "D": 1610, "E": 1380, "F": 1500}, DRAWS["byes"].split()
    market, tournament = Market.over_bracket(places, ratings=list(ratings.values()), liquidity=9), Enumerated(places)
    weights = np.array(
        [
            np.prod([1 / (1 + 10 ** ((ratings[loser] - ratings[winner]) / 400)) for _, winner, loser in games])
            for games in tournament.outcomes
        ]
    )
    for team in ratings:
        for left in (1, 2, 4):
            assert market.price(f"reaches({team}, {left})") == pytest.approx(weights @ tournament.reaches(team, left))
    assert state_of(market).space.rarest == pytest.approx(Enumerated(places, market.terms["prior"]).weights.min())


def test_random_outcomes_follow_the_prior_and_the_news():
    places, table, tournament = enumerated("byes", True)
    market = Market.over_bracket(
        places, prior=table, liquidity=100, sold=[("A | beats(B, D)", 7), ("reaches(E, 4)", 2)]
    )
    market.news("reaches(B, 4) | F")
    book = state_of(market).book
    winners, drops = book.sold.drawn(20_000, np.random.default_rng(1))
    weights = tournament.weights * (tournament.reaches("B", 4) | tournament.reaches("F", 1))
    expected = [weights @ tournament.reaches(team, 1) / weights.sum() for team in tournament.teams]
    assert np.bincount(winners[-1]) / 20_000 == pytest.approx(expected, abs=0.012)
    for outcome, drop in zip(winners.T[:100].tolist(), drops, strict=False):
        assert book.known.allows(outcome)
        assert book.at(outcome) == book.top - drop


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("reaches(a, 1)", "A"),
        ("reaches(A, final)", "reaches(A,2) or A"),
        ("reaches(A, semifinals)", "beats(A, B)"),
        ("not reaches(A, 4)", "beats(B, A)"),
        ("A | B | C | D", "!(E | F | G | H)"),
        ("beats(A, C) | beats(A, D)", "reaches(A, 2)"),
        ("exactly(1, reaches(A, 4), reaches(B, 4))", "all"),
        ("picks(A, C; A)", "picks(a, a, c)"),
    ],
)
def test_spellings_of_one_meaning_are_one_position(one, other):
    market = Market.over_bracket(EIGHT, liquidity=100)
    market.trade(one, 5)
    market.sell_all(other)
    assert (market.positions(), market.q_max) == ({}, 0)


def test_names_with_signs_and_spaces_need_no_quotes_and_read_back():
    market = Market.over_bracket(["Texas A&M", "Miami (FL)", "St. Mary's", "a; b, c"], liquidity=100)
    assert market.quote("beats(texas a&m, Miami (FL)) & St. Mary's", 1).security == (
        '"St. Mary\'s" & beats("Texas A&M", "Miami (FL)")'
    )
    spelled = market.quote('picks(Miami (FL), "a; b, c", "a; b, c")', 1).security
    assert market.quote(spelled, 1).security == spelled == 'picks("Miami (FL)", "a; b, c"; "a; b, c")'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A & B", "can never pay"),
        ("beats(A, A)", "cannot play itself"),
        ("beats(A, Z)", "no team called 'Z'"),
        ("reaches(A, 3)", "number of teams left in it: 4, final"),
        ("reaches(A, 16)", "number of teams left"),
        ("reaches(, 4)", "the name of a team"),
        ("picks(A, B)", "'A' and 'B' cannot both win the quarterfinal between"),
        ("picks(A; B)", "cannot both win"),
        ("picks(A, A, A, A)", "can win only 3"),
        ("picks()", "at least one game"),
        ("A | picks(A)", "on its own"),
        ("forecast(picks(A): 3)", "on its own"),
    ],
)
def test_a_bad_security_is_refused_with_its_cause(text, cause):
    with pytest.raises(MarketError, match=cause):
        Market.over_bracket(EIGHT, liquidity=100).price(text)


@pytest.mark.parametrize(
    ("teams", "cause"),
    [
        ("A", "from 2 to 256 teams"),
        (numbered(512), "from 2 to 256 teams, not 512"),
        ("A,B,C", "add 1 more, with - beside"),
        ("A,B,-,-", "no final"),
        ("A,B,C,a", "differs from 'A'"),
        ({"A", "B"}, "no order"),
    ],
)
def test_a_bad_draw_is_refused_with_its_cause(teams, cause):
    with pytest.raises(MarketError, match=cause):
        Market.over_bracket(teams, liquidity=100)


def test_the_largest_draw_is_priced_and_counted_exactly():
    market = Market.over_bracket(numbered(256), liquidity=100, maker="clum")
    assert market.price("beats(T0, T255)") == pytest.approx(2**-15)
    market.trade("reaches(T3, 16)", 10)
    assert market.s_qmax == 2**251


def test_a_trade_makes_new_tables_only_along_its_path():
    market = Market.over_bracket(numbered(16), liquidity=100)
    before = state_of(market).book.sold
    market.trade("reaches(T5, 4)", 10)
    after = state_of(market).book.sold
    assert [game.number for game in after.draw.games if after.table_of(game) is not before.table_of(game)] == [
        9,
        12,
        14,
    ]


@pytest.mark.parametrize("maker", ["clum", "lmsr"])
def test_a_trade_past_the_exact_width_is_refused_and_the_market_carries_on(maker, monkeypatch):
    monkeypatch.setattr("core.kinds.brackets.book.MAX_ROWS", 200)
    market = Market.over_bracket(numbered(32), liquidity=100, maker=maker)
    links = [f"reaches(T{team}, 16) & reaches(T{16 + team}, 16)" for team in range(0, 16, 2)]
    with pytest.raises(MarketError, match=r"too interconnected to price exactly.*never estimated.*simpler"):
        for link in links:
            market.trade(link, 1)
    with pytest.raises(MarketError, match="too interconnected"):
        market.news(f"!({links[-1]})")
    assert market.exact and market.trade("T7", 5).cost > 0 and market.sell_all(links[0]).cost < 0


def test_seven_links_between_first_round_games_fit_across_the_final():
    links = [f"reaches(T{team}, 32) & reaches(T{63 - team}, 32)" for team in range(0, 14, 2)]
    market = Market.over_bracket(numbered(64), liquidity=100, sold=[(link, 50) for link in links])
    assert state_of(market).width == 15
    assert market.price(links[3]) == pytest.approx(np.exp(0.5) / (3 + np.exp(0.5)))


def test_bets_on_pairs_of_finalists_stay_narrow():
    pairs = [(f"reaches(T{team}, final) & reaches(T{63 - team}, final)", 5) for team in range(32)]
    assert state_of(Market.over_bracket(numbered(64), liquidity=100, sold=pairs)).width == 11


@pytest.mark.parametrize("maker", MAKERS)
def test_brackets_and_a_forecast_are_held_side_by_side_and_paid(maker, tmp_path):
    market = Market.over_bracket("A,B,C,D", liquidity=500, maker=maker, cash=200, fee="1%")
    market.save_as(tmp_path / "pool.clum")
    market.forecast("A: 0.6", stake=20)
    first = market.trade("picks(A, C; A)", spend=30)
    market.trade("picks(B, C; C)", 4)
    legs = market.forecast("C: 0.7; A: 0.1", stake=20).legs
    assert 28 < first.cost <= 30 and len(market.positions()) == 3
    market.news("beats(A, B)")
    market.deepen("1.5")
    market.news("beats(C, D)")
    with pytest.raises(MarketError, match="more than one outcome"):
        market.resolve()
    assert market.resolve("A", preview=True) == {"you": 4 * first.shares + 4 + legs.get("A", 0)}
    assert market.news("C").result == "A, C, C"
    with Market.open(tmp_path / "pool.clum") as reopened:
        assert reopened.resolve() == {"you": 2 * first.shares + 3 * 4 + legs["C"]}
    assert market.report()["result"] == "C"
    market.close()


def test_a_bracket_that_the_news_has_decided_can_only_be_cashed_in():
    market = Market.over_bracket("A,B,C,D", liquidity=100)
    market.trade("picks(A, C; A)", 10)
    market.news("beats(B, A) & beats(C, D)")
    with pytest.raises(MarketError, match="can only be closed"):
        market.trade("picks(A, C; A)", 1)
    assert market.sell_all("picks(A, C; A)").cost == -10


def test_a_result_must_name_every_game_that_the_news_has_not():
    market = Market.over_bracket("A,B,C,D", liquidity=100)
    with pytest.raises(MarketError, match="who won the semifinal between 'C' and 'D'"):
        market.resolve("A")
    market.news("beats(B, A)")
    with pytest.raises(MarketError, match="ruled out"):
        market.resolve("A, C, A")


@pytest.mark.parametrize("maker", MAKERS)
def test_orders_wake_and_everything_survives_export_import_and_undo(maker, tmp_path):
    def fresh():
        return Market.over_bracket(EIGHT, liquidity=200, maker=maker)

    market = fresh()
    for team in "BCDEFG":
        market.order(team, 500, at=0.12, trader="bidder")
    market.order("picks(H, H, H)", 3, at=1.49, trader="bidder")
    market.trade("picks(A, C; A; A)", 30)
    assert market.price("B") == pytest.approx(0.12, abs=2e-3) and market.positions("bidder")["B"] > 0
    assert market.positions("bidder")["picks(H; H; H)"] > 0
    prices = market.distribution().prices
    assert [own["security"] for own in market.news("beats(A, B)").cancelled][:1] == ["B"]
    market.forecast("A: 0.5; H: 0.2", stake=30)
    market.export(tmp_path / "trades.csv")
    copy, texts = fresh(), (io.StringIO(), io.StringIO())
    copy.import_trades(tmp_path / "trades.csv")
    for own, text in zip((market, copy), texts, strict=True):
        own.export(text)
    assert texts[0].getvalue() == texts[1].getvalue()
    market.export(tmp_path / "trades.xlsx")
    market.undo(), market.undo()
    assert market.distribution().prices == pytest.approx(prices)


def test_the_crowd_learns_every_round_and_heeds_the_news():
    market = Market.over_bracket(EIGHT, liquidity=100)
    market.news("beats(A, B)")
    market.simulate(100, seed=3, result="A, D, E, H, D, H, D", trust=1, signal_noise=0.3)
    assert min(map(market.price, ("D", "beats(H, E)", "beats(E, F)"))) > 0.7
    assert market.resolve(market.simulate(5, seed=1).result).keys() >= {"Simulated informed 1"}


def test_a_bot_can_forecast_the_champion_among_many_teams():
    def bot(turn):
        turn.forecast(turn.learned_belief(), stake=turn.wealth / 2)

    market = Market.over_bracket(numbered(32), liquidity=100)
    market.simulate(3, seed=1, informed=0, noise_traders=0, bots=[bot])
    assert [text[:9] for text in market.positions("Bot bot")] == ["forecast("]


def test_traders_who_learn_from_prices_recover_the_market_s_chances():
    market = Market.over_bracket(DRAWS["byes"].split(), liquidity=100, sold=[("A", 60), ("reaches(D, 4)", -90)])
    market.news("beats(B, C)")
    state = state_of(market)
    world = state.space.world(random.Random(1), None, state.book, 1)
    world.heed(state.book.known)
    chances = world.chances(state.book, state.maker, state.root)
    assert world.opinion().chances(world.evidence(chances)) == pytest.approx(chances, abs=1e-3)


def test_the_lab_compares_makers_on_a_bracket():
    rows = experiment(Market.over_bracket("A,B,C,D", liquidity=100), runs=1, trades=12, jobs=1)
    assert [row["maker"] for row in rows] == MAKERS and all(0 < row["brier"] < 1 for row in rows)


def test_the_paper_s_search_agrees_on_a_book_too_large_to_list():
    generator = random.Random(1)
    sold = [(f"reaches(T{team}, {left})", generator.randrange(1, 999)) for team in range(32) for left in (1, 4, 16)]
    market = Market.over_bracket(numbered(32), liquidity=20_000, maker="clum", sold=sold)
    assert market.search(seed=1, epsilon=0.05).estimate == pytest.approx(market.cost_function, rel=0.05)


def test_the_commands_run_a_tournament(clum):
    assert clum("new", "cup.clum", "--bracket", "A,-,B,C", "--liquidity", 100)["outcomes"] == "4"
    assert clum("quote", "cup.clum", "beats(A, B)")["price"] == pytest.approx(0.25)
    clum("buy", "cup.clum", "picks(B; A)", 10)
    clum("news", "cup.clum", "beats(B, C)")
    clum("news", "cup.clum", "beats(A, B)")
    assert Decimal(clum("resolve", "cup.clum")["payouts"]["you"]) == 30
    assert "--from" in clum.refused("new", "b.clum", "--bracket", "A,B", "--liquidity", 1, "--prior", "0.3,0.7")
