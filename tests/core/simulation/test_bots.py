import pytest

from core import Market, MarketError, MarketWarning, experiment
from core.simulation import bots
from core.simulation.bots import checked_bots


@pytest.fixture
def market():
    return Market.over_range(0, 40, liquidity=200, cash=100)


def test_a_bot_sees_its_signals_and_trades_like_anyone(market):
    seen = []

    def reader(turn):
        seen.append(turn.signals)
        turn.trade("<20", 3)

    market.simulate(60, seed=1, result=10, signal_noise=0.05, bots=[reader])
    assert all(abs(reading - 10) < 2 for reading in seen[-1]) and len(seen[-1]) > len(seen[0])
    assert market.positions("Bot reader") == {"0..19": 3 * len(seen)}


def test_a_class_starts_afresh_in_each_run(market):
    class Once:
        def __init__(self):
            self.has_traded = False

        def __call__(self, turn):
            if not self.has_traded:
                self.has_traded = bool(turn.trade("<20", 3))

    rows = experiment(market, makers=["clum"], runs=3, trades=20, bots=[Once], jobs=1)
    assert all(0 < abs(row["profit of Bot Once"]) < 3 for row in rows)


@pytest.mark.parametrize("fault", ["1 / 0", "raise SystemExit", "turn.trade('nonsense', 1)"])
def test_a_bot_that_raises_is_stopped_and_its_turn_is_dropped(market, tmp_path, fault):
    (path := tmp_path / "rash.py").write_text(f"def bot(turn):\n    turn.trade('3', 1)\n    {fault}\n")
    with pytest.warns(MarketWarning, match="(?s)Bot rash was stopped.*line 3"):
        assert market.simulate(20, seed=1, bots=[path]).simulated == 20
    assert "Bot rash" not in market.traders()


def test_a_bot_that_hangs_is_given_up(market, monkeypatch):
    monkeypatch.setattr(bots, "LONGEST_TURN_SECONDS", 0.2)
    monkeypatch.setattr(bots, "HUNG_SECONDS", 0.1)

    def spin(turn):
        while True:
            pass

    with pytest.warns(MarketWarning, match="had not ended"):
        assert market.simulate(20, seed=1, bots=[spin]).simulated == 20


def test_a_bot_cannot_overdraw_or_trade_for_ever(market):
    def greedy(turn):
        while True:
            turn.trade("<20", 20)

    market.simulate(50, seed=1, bots=[greedy])
    assert 0 <= market.cash("Bot greedy") < 20 and len(market.history()) == 50


def test_a_file_that_is_no_bot_is_refused(market, tmp_path):
    (path := tmp_path / "bad.py").write_text("def bot(:")
    with pytest.raises(MarketError, match="is not Python"):
        market.simulate(5, bots=[path])


def test_a_bots_name_changes_none_of_its_luck():
    def first(turn):
        turn.forecast(turn.belief, stake=turn.wealth * turn.random.random())

    def second(turn):
        first(turn)

    markets = [Market.over_range(0, 9, liquidity=100) for _ in range(2)]
    for market, bot in zip(markets, (first, second), strict=True):
        market.simulate(30, seed=1, bots=[bot])
    assert markets[0].cash("Bot first") == markets[1].cash("Bot second") != 0


def test_no_bot_is_lost_to_a_clash_of_names():
    bots = [lambda turn: None for _ in range(3)]
    for bot, name in zip(bots, ("a 3", "a", "a"), strict=True):
        bot.__name__ = name
    assert list(checked_bots(bots).values()) == bots
