"""What Kalshi, the model counting competition and other operating systems do differently from our own files."""

import errno
import itertools
import json
from pathlib import Path
from types import SimpleNamespace

import pytest

from core import Market, MarketError
from core.formats.dimacs import parse_formula
from core.support import files

TRADE = {"ticker": "E-1-T", "count_fp": "2.50", "created_time": "2026-06-01T12:00:00Z", "yes_price_dollars": "0.4500"}


@pytest.fixture
def positions_after(tmp_path):
    def positions_after(text):
        (tmp_path / "event").write_text('{"ticker": "E-1-T", "strike_type": "greater", "floor_strike": 6}')
        (tmp_path / "trades").write_text(text)
        market = Market.over_range(0, 9, liquidity=100, lot="0.01")
        market.import_trades(tmp_path / "trades", event=tmp_path / "event")
        return market.positions()

    return positions_after


@pytest.mark.parametrize(
    ("side", "security"),
    [
        ({"taker_outcome_side": "yes"}, "7..9"),
        ({"taker_outcome_side": "no", "taker_book_side": "ask", "taker_side": ""}, "0..6"),
        ({"taker_book_side": "bid"}, "7..9"),
        ({"taker_book_side": "ask"}, "0..6"),
        ({"taker_side": "no"}, "0..6"),
    ],
)
def test_any_of_kalshis_fields_gives_the_takers_side(positions_after, side, security):
    trade = TRADE | side
    assert positions_after(json.dumps({"trades": [trade], "cursor": ""})) == {security: 2.5}
    assert positions_after(",".join(trade) + "\n" + ",".join(trade.values())) == {security: 2.5}


def test_a_side_is_never_guessed(positions_after):
    with pytest.raises(MarketError, match="trade 1: taker_book_side is 'bid' or 'ask', not 'yes'"):
        positions_after(json.dumps(TRADE | {"taker_book_side": "yes"}))
    with pytest.raises(MarketError, match="trade 2: the taker's side"):
        positions_after(json.dumps([TRADE | {"taker_side": "no"}, TRADE]))


@pytest.mark.parametrize("text", ["p wcnf 3 1\nw 1 0.25 0\n1 -3 0", "p pcnf 3 1 2\n1 -3 0\nvp 1 2 0"])
def test_the_competitions_weighted_and_projected_files_are_read_with_a_note(text):
    formula = parse_formula(text)
    assert (formula.variables, formula.clauses) == (3, ((1, -3),))
    assert "plain count" in formula.notes[0]


@pytest.mark.parametrize("text", ["p wcnf 3 1\n2 1 -3 0", "p wcnf 3 1 3\nw 1 1 0\n2 1 -3 0", "p pcnf 3 1\n1 2 0"])
def test_clauses_that_may_begin_with_a_weight_are_refused(text):
    with pytest.raises(MarketError, match="line 1: the header must read"):
        parse_formula(text)


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(files, "sys", SimpleNamespace(platform="win32"))


def deny(*_):
    raise PermissionError(errno.EACCES, "")


def test_windows_is_told_that_a_file_may_be_open_elsewhere(windows, monkeypatch, tmp_path):
    monkeypatch.setattr(Path, "replace", deny)
    (tmp_path / "out").write_text("old")
    with (
        pytest.raises(MarketError, match="open in another program"),
        files.atomic_write(tmp_path / "out", overwrite=True),
    ):
        pass
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(("platform", "has_links"), list(itertools.product(("linux", "win32"), (True, False))))
def test_a_new_file_needs_no_links_and_leaves_no_draft(monkeypatch, tmp_path, platform, has_links):
    monkeypatch.setattr(files, "sys", SimpleNamespace(platform=platform))
    if not has_links:
        monkeypatch.setattr(files.os, "link", deny)
    with files.atomic_write(tmp_path / "out", overwrite=False) as draft:
        draft.write_text("new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out", "new")]


def test_a_name_that_the_system_cannot_hold_is_refused(tmp_path):
    market = Market.over_range(0, 9, liquidity=100)
    for use in (market.import_trades, market.export, market.save_as, Market.open):
        with pytest.raises(MarketError):
            use(tmp_path / ("x" * 300))
