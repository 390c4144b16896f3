"""An office pool: guests stake filled-in brackets, and are paid for each right pick."""

from decimal import Decimal

import pytest

from core import Market

POOL = "1"


def test_two_guests_stake_brackets_and_are_paid_for_their_right_picks(serve):
    served = serve({"pool": Market.over_bracket("A,B,C,D", liquidity=100, cash=100, title="Who wins the cup?")})
    ann, bob = served.join("Ann"), served.join("Bob")
    first = ann.do("trade", POOL, security="picks(A, C; A)", spend="30")
    second = bob.do("trade", POOL, security="picks(B, C; C)", spend="30")
    for screen in ("questions", "account", "leaderboard"):
        assert ann.post(f"page/{screen}").status_code == 200
    assert "a bracket of 3 picks, won by A" in ann.post(f"page/questions/{POOL}").text
    with Market.open(served.paths["pool"]) as market:
        for result in ("beats(A, B)", "beats(C, D)", "beats(C, A)"):
            market.news(result)
        market.resolve()
    for guest, made, points in ((ann, first, 2), (bob, second, 3)):
        cash = Decimal(guest.get(f"markets/{POOL}").json()["cash"])
        assert cash == 100 - Decimal(made["cost"]) + points * Decimal(made["shares"])


def test_guests_cannot_widen_a_bracket_as_far_as_the_host_can(serve):
    links = [f"reaches(T{team}, 32) & reaches(T{63 - team}, 32)" for team in range(0, 14, 2)]
    teams, sold = [f"T{number}" for number in range(64)], [(link, 1) for link in links[:-1]]
    served = serve({"pool": Market.over_bracket(teams, liquidity=100, cash=100, sold=sold)})
    ann = served.join("Ann")
    assert ann.ask("trade", POOL, security=links[-1], shares="1").status_code == 422
    ann.do("trade", POOL, security="T5", shares="1")
    with Market.open(served.paths["pool"]) as market:
        assert market.trade(links[-1], 1).cost > 0


def preview_of(guest, winners):
    return guest.post(f"page/questions/{POOL}/preview", mode="buy", pick={"winners": winners}).json()


def test_a_full_bracket_of_128_teams_is_not_too_long_for_a_guest(serve):
    teams = [f"North State {number}" for number in range(128)]
    ann = serve({"pool": Market.over_bracket(teams, liquidity=1000, cash=1000)}).join("Ann")
    games = ann.post(f"page/questions/{POOL}").json()["screen"]["board"]["games"]
    order = preview_of(ann, ",".join(str(game["start"]) for game in games))["order"]["body"]
    assert len(order["security"]) > 2000
    assert Decimal(ann.do("trade", POOL, **order)["shares"]) > 0
    formula = " | ".join(f'"{team}"' for team in teams[1:])
    assert "at most 2,000 characters" in ann.ask("trade", POOL, security=formula, shares="1").text


def test_a_preview_allows_for_the_picks_that_news_has_ruled_out(serve):
    market = Market.over_bracket("A,B,C,D", liquidity=100, cash=100)
    market.news("!A")
    ann = serve({"pool": market}).join("Ann")
    shown = preview_of(ann, "0,2,0")
    made = ann.do("trade", POOL, **shown["order"]["body"])
    assert shown["note"] == f"Pays up to {2 * Decimal(made['shares']):.2f}."
    assert float(shown["figures"][1]["text"]) == pytest.approx(
        2 * float(made["shares"]) - float(made["cost"]), abs=0.01
    )
    for winners in ("0,2", "2,2,2", "0,x,0", ",,"):
        assert preview_of(ann, winners)["error"]["field"] == "pick"
