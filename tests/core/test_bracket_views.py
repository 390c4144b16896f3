"""What the screens are given of a tournament."""

import pytest

from core import Market, MarketError
from core.views.hosting.news import news_choices, news_marks, preview_news
from core.views.kinds.brackets.filling import Filling, standing_of
from core.views.kinds.brackets.picture import DrawPicture, games_changed, wins_named
from core.views.kinds.registry import view_of
from core.views.levels import levels_chart
from core.views.plain.headline import outlook_of, trend_of
from core.views.ticket import typed_security
from tests.reference import state_of

A, B, C, D = range(4)


@pytest.fixture
def market():
    table = [[0.7, 0.4], [0.3, 0.1], [0.55, 0.3], [0.45, 0.2]]
    return Market.over_bracket("A,B,C,D", prior=table, liquidity=100, maker="clum")


def test_the_picture_has_each_team_s_chance_at_each_game_and_given_a_pick(market):
    market.trade("beats(C, A)", 40)
    picture, given = (DrawPicture.of(state_of(market), condition) for condition in (None, "reaches(B, final)"))
    upper, _, final = picture.draw.games
    assert picture.round_names == ["Semifinal", "Final"]
    assert [own.name for own in picture.entrants(final)] == ["C", "A", "D", "B"]
    assert picture.entrants(final, 0)[0][2:] == pytest.approx((market.price("reaches(A, 2)"), market.price("A")))
    assert given.chance(C, final) == pytest.approx(market.price("beats(C, B)") / market.price("reaches(B, 2)"))
    assert [given.chance_text(team, upper) for team in (A, B)] == ["0%", "100%"]
    assert [row[0] for row in picture.sheet()] == ["team", *"ABCD"]


def test_clicking_winners_gives_the_results_and_the_headline_follows(market):
    assert outlook_of(state_of(market)).text == "A 40%, the favourite"
    for team, number in ((B, 0), (D, 1), (D, 2)):
        picture = DrawPicture.of(state_of(market))
        news = picture.result(team, picture.draw.games[number])
        assert preview_news(state_of(market), news).prices
        market.news(news)
    state = state_of(market)
    assert [mark.label for mark in news_marks(state)] == ["B beat A", "D beat C", "D beat B"]
    assert (DrawPicture.of(state).winners, outlook_of(state).text) == ([B, D, D], "D, the champion")
    with pytest.raises(MarketError, match="ruled out"):
        DrawPicture.of(state, "A")
    market.resolve()
    assert outlook_of(state_of(market)).text == "D, the result"


def test_the_shared_views_speak_of_teams(market):
    market.trade("picks(A, C; A)", 5)
    state = state_of(market)
    view = view_of(state.space)
    labels = [view.plain_label(state, state.security(text)) for text in ("B", "!reaches(B, 2)", "picks(A, C; A)")]
    assert labels == ["B wins the tournament", "B does not reach the final", "a bracket of 3 picks, won by A"]
    assert typed_security(state, state.security("picks(A, A, C)")) == "picks(A, C; A)"
    choices = news_choices(state, state.security("reaches(B, 2)"))
    assert [own.label for own in choices] == ["B beat A", "A beat B"]
    assert [line.name for line in trend_of(state).lines] == ["A", "C", "D", "B"]
    assert sum(levels_chart(state).series[1].values) == pytest.approx(1)
    assert view.markets_view(state, None).count("%") == 4


def test_a_trade_changes_one_path():
    state = state_of(Market.over_bracket([f"T{number}" for number in range(16)], liquidity=100))
    security = state.security("reaches(T5, 4)")
    assert ([game.number for game in games_changed(state, security)], wins_named(security)) == ([9, 12, 14], [(5, 9)])


@pytest.mark.parametrize(
    ("regions", "expected"),
    [
        (None, [("Section 1", 15), ("Section 2", 15), ("Finals", 1)]),
        ([name for name in "NESW" for _ in range(8)], [*((name, 7) for name in "NESW"), ("Finals", 3)]),
        (["odd"] * 3 + ["rest"] * 29, [("Section 1", 15), ("Section 2", 15), ("Finals", 1)]),
    ],
)
def test_every_game_is_in_one_region(regions, expected):
    market = Market.over_bracket([f"T{number}" for number in range(32)], regions=regions, liquidity=100)
    assert [(own.name, len(own.games)) for own in DrawPicture.of(state_of(market)).regions] == expected


def test_a_bracket_is_filled_in_by_clicks_staked_and_followed(market):
    state = state_of(market)
    picture = DrawPicture.of(state)
    upper, lower, final = picture.draw.games
    filling = Filling(picture.space).with_pick(A, final)
    assert (filling.choices(picture, final), filling.unpicked(picture)) == ((A, None), [lower])
    assert filling.with_pick(B, upper).winners == {0: B} and not filling.without_pick(upper).winners
    assert filling.with_pick(D, final).winners == {0: A, 1: D, 2: D}
    text = filling.completed(picture).security(state)
    assert market.trade(text, spend=21).shares == 9 and text == "picks(A, C; A)"
    market.news("beats(B, A) & beats(C, D)")
    later = DrawPicture.of(state_of(market))
    assert standing_of(later, state.security(text)) == (1, 2, 1, 1)
    assert Filling(later.space).completed(later).security(state_of(market)) == "picks(; C)"
