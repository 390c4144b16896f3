"""Tables of a tournament's teams, as publishers and spreadsheets save them."""

import csv
import json
import warnings

import pytest

from core import Market, MarketError
from tests.conftest import DATA, needs_data

BRACKETS = DATA / "brackets"
PLAIN = "team,win1,win2\nA,0.7,0.4\nB,0.3,0.1\nC,0.55,0.3\nD,0.45,0.2\n"
PLAY_IN = "team,seed,win1,win2,win3\nA,1,1,.7,.4\nB,4a,.6,.18,.08\nE,4b,.4,.12,.02\nC,2,,.55,.3\nD,3,1,.45,.2\n"


def opened(path, **terms):
    """Return the market that a table makes, and its notes as one text."""
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        market = Market.from_files(path, **({"liquidity": 100} | terms))
    return market, "\n".join(str(note.message) for note in notes)


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "teams.csv").write_text(text, encoding="utf-8")
        return opened(tmp_path / "teams.csv")

    return read


def rows_of(name):
    return list(csv.DictReader((BRACKETS / name).read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (PLAIN, ""),
        (PLAY_IN, ""),
        (PLAIN.replace(",", ";").replace(".", ","), ""),
        ("Team Name,Rd1 Win,Rd2 Win\nA,70%,40%\nB,30%,10%\nC,55%,30%\nD,45%,20%\n", ""),
        ("team,win1,win2\nA,70,40\nB,30,10\nC,55,30\nD,45,20\n", "as percentages"),
        ("team,win1,win2,win3\nA,1,.7,.4\nB,1,.3,.1\nC,1,.55,.3\nD,1,.45,.2\n", ""),
        (
            "team,seed,win1,win2\nA,1,.7,.4\nB,4a,.18,.08\nE,4b,.12,.02\nC,2,.55,.3\nD,3,.45,.2\n",
            "no column for the play",
        ),
        (f"```\n{PLAIN}```\n", "skipped line 7"),
        (PLAIN.replace("B,0.3", "B,<0.6"), "halfway"),
    ],
)
def test_a_table_opens_at_its_own_chances(read, text, note):
    market, notes = read(text)
    assert list(map(market.price, ("A", "reaches(A, final)", "C", "beats(D, C)"))) == pytest.approx(
        [0.4, 0.7, 0.3, 0.45]
    )
    assert (note in notes if note else not notes) and market.maker == "lmsr"


def test_ratings_and_a_bye(read):
    market, notes = read("team,elo\nA,1900\nbye,\nB,1500\nC,1500\n")
    assert (market.price("A"), market.price("reaches(B, final)"), notes) == pytest.approx((10 / 11, 0.5, ""))


def test_a_rounded_table_is_mended_so_that_everything_can_be_traded(read):
    market, notes = read("team,win1,win2\nA,0.99,0.6\nB,0.02,0\nC,0.55,0.2\nD,0.45,0.2\n")
    assert "the semifinal between 'A' and 'B' add up to 1.01" in notes and "gives 'B' no chance" in notes
    assert 0 < market.price("B") < 0.001 and market.price("reaches(A, final)") == pytest.approx(0.99, abs=0.015)


def test_odds_too_long_for_a_float_are_shortened(read):
    market, notes = read("team,rating\n" + "".join(f"T{number},{number * 37 % 256 * 40}\n" for number in range(256)))
    assert "rarer than 1e-300" in notes and market.price("T0") > 0


def test_results_in_a_table_go_in_as_news_and_leave_its_chances(read):
    market, notes = read("team,win1,win2\nA,1,0.6\nB,0,0\nC,0.55,0.3\nD,0.45,0.1\n")
    assert market.report()["known"] == ["beats(A, B)"] and "1 of the 3 games" in notes
    assert list(map(market.price, ("A", "B", "C", "beats(C, D)"))) == pytest.approx([0.6, 0, 0.3, 0.55])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PLAIN.replace("D,0.45", "D,0.65"), "the semifinal between 'C' and 'D' add up to 1.2"),
        (PLAIN.replace("A,0.7,0.4", "A,0.7,0.1").replace("B,0.3,0.1", "B,0.3,0.4"), "'B' is likelier to win the final"),
        (PLAIN.replace("0.55", ""), "line 4: win1 is missing"),
        (PLAIN.replace("0.55", "1.5"), "line 4: a chance is from 0 to 1"),
        (PLAIN.replace("win2", "win3"), "no column for round 2"),
        (PLAIN.replace("C,", "a,"), "line 4: 'a' differs from 'A'"),
        (PLAIN.replace("D,0.45,0.2\n", ""), "this one has 3"),
        (PLAY_IN.replace("4b", "5"), "line 3: the seed '4a' is for a play-in"),
        (PLAY_IN.replace("A,1,1,", "A,1,.8,"), "'A' has a bye in round 1"),
        ("team,win1\nA,.5\nB,.5\nC,.5\nD,.5\n", "play 2 rounds, but it has chances for 1"),
        ("team,title odds\nA,.5\nB,.5\n", "either 'rating' or 'win1'"),
        ("team,rating\n" + "".join(f"T{number},1500\n" for number in range(512)), "256 teams, not 512"),
    ],
)
def test_a_table_that_cannot_be_mended_is_refused_with_its_place(read, text, cause):
    with pytest.raises(MarketError, match=cause):
        read(text)


def test_a_table_of_events_may_have_a_column_of_teams(read):
    assert read("event,team,probability\nRain,A,0.3\nSnow,B,0.1\n")[0].terms["kind"] == "events"


@needs_data
@pytest.mark.parametrize("name", ["ncaa-2014.csv", "ncaa-2014-last-16.csv"])
def test_a_published_table_returns_every_one_of_its_chances(name):
    market, _ = opened(BRACKETS / name)
    for row in rows_of(name):
        prices = [market.price(f"reaches({row['team_name']}, {2 ** (7 - round)})") for round in range(1, 8)]
        assert prices == pytest.approx([float(row[f"rd{round}_win"]) for round in range(1, 8)], abs=1e-10)


@needs_data
@pytest.mark.parametrize("maker", ["clum", "lmsr"])
def test_a_real_tournament_is_followed_to_its_champion(maker, tmp_path):
    expected = json.loads((BRACKETS / "expected.json").read_text(encoding="utf-8"))
    champions = {own["after_round"]: own["champion"] for own in expected["untraded"]}
    market, games = opened(BRACKETS / "ncaa-2014.csv", maker=maker)[0], rows_of("ncaa-2014-games.csv")
    for round in range(1, 8):
        for game in (game for game in games if int(game["round"]) == round):
            market.news(f'beats("{game["winner"]}", "{game["loser"]}")')
        for team, chance in champions.get(round, {}).items():
            assert market.price(team) == pytest.approx(chance, abs=1e-9)
    market.resolve()
    market.save_as(tmp_path / "2014.clum")
    market.close()
    with Market.open(tmp_path / "2014.clum") as reopened:
        assert (reopened.report()["result"], len(reopened.report()["known"])) == ("Connecticut", 67)


@needs_data
def test_a_traded_book_has_the_expected_prices():
    traded = json.loads((BRACKETS / "expected.json").read_text(encoding="utf-8"))["traded"]
    market, _ = opened(BRACKETS / "ncaa-2014.csv", maker=traded["maker"], liquidity=traded["liquidity"])
    for security, shares in traded["sold"].items():
        market.trade(security, shares)
    assert float(market.collected) == pytest.approx(traded["collected"], abs=5e-6)
    assert {text: market.price(text) for text in traded["prices"]} == pytest.approx(traded["prices"], abs=1e-9)
