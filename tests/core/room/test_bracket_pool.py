"""An office pool: guests stake filled-in brackets, and are paid for each right pick."""

from decimal import Decimal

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
