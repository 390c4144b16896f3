from itertools import combinations

import pytest
from PySide6.QtCore import QSize, Qt

from clum_gui import sources
from clum_gui.kinds.brackets.layout import DrawLayout
from clum_gui.trading.news.dialog import NewsDialog
from clum_gui.trading.settle_dialog import SettleDialog
from core import MarketError
from core.ledger import State
from core.views.kinds.brackets.picture import DrawPicture
from core.views.kinds.brackets.question import ATournament
from core.views.kinds.brackets.scene import Spot, parts_of
from core.views.questions.new_market import NewQuestion, preview_market, terms_for


def terms_of(teams):
    return terms_for(NewQuestion(ATournament(teams), "Who wins?"))


class Draw:
    """A user at the draw of A, B, C and D. A number stands for the box of that game."""

    def __init__(self, user):
        self.user, self.panel = user, user.page.charts
        self.canvas, self.draw = self.panel.canvas, user.models.market.state.space.draw

    def spot(self, what):
        return Spot(game=self.draw.games[what]) if isinstance(what, int) else Spot(self.draw.teams.find(what))

    def click(self, *spots):
        for what in spots:
            self.user.click(self.canvas, self.canvas.places.boxes[self.spot(what)].center().toPoint())

    def use(self, tool):
        self.user.click(next(own for own in self.panel.tools.buttons if own.text() == tool))

    def shown(self, game):
        box = self.canvas.scene.box(self.spot(game))
        return f"{box.name} {box.figure}".strip()


@pytest.fixture
def draw(launch):
    return Draw(launch(sources.fresh(terms_of("A\nB\nC\nD"))))


def test_a_team_is_backed_supposed_and_picked(draw):
    user = draw.user
    draw.click("D", 1)
    assert user.ticket.security.text() == "reaches(D, final)"
    assert (draw.shown(1), draw.shown(2)) == ("D 50%", "D 25%")
    assert "changes 2 of 3 games" in draw.panel.caption.text()
    for key in (Qt.Key.Key_Right, Qt.Key.Key_Space):
        user.press(draw.canvas, key)
    assert user.ticket.security.text() == "D"

    draw.use("What if")
    draw.click("C")
    assert (draw.shown(1), draw.shown(2)) == ("C 100%", "C 50%")

    draw.use("Fill in a bracket")
    draw.click("B", "C", 0)
    assert [draw.shown(game) for game in range(3)] == ["B 50%", "C 50%", "B 25%"]
    user.click(user.ticket.submit)
    assert [trade.security.text for trade in user.models.market.state.trades] == ["picks(B, C; B)"]
    draw.click("A")
    assert [draw.shown(game) for game in range(3)] == ["A 49%", "C 50%", ""]


def test_results_are_clicked_and_settling_needs_no_typing(draw):
    user = draw.user
    draw.use("Results")
    for winner, news in (("B", "beats(B, A)"), ("C", "beats(C, D)"), (1, "beats(C, B)")):
        draw.click(winner)
        assert user.dialog(NewsDialog).known.text() == news
        user.click(user.dialog(NewsDialog).confirm)
    assert [draw.canvas.scene.box(draw.spot(team)).is_out for team in "ABCD"] == [True, True, False, True]
    user.command("Settle")
    user.click(user.dialog(SettleDialog).confirm)
    assert user.models.market.state.settlement.outcome == (1, 2, 2)
    assert draw.shown(2) == "C ✓"


@pytest.mark.parametrize("teams", [2, 3, 11, 33, 64, 68, 256])
def test_every_game_has_a_box_of_its_own_in_view(qapp, teams):
    picture = DrawPicture.of(State.opened(terms_of("\n".join(f"T{number}" for number in range(teams)))))
    seen = set()
    for part in parts_of(picture):
        layout = DrawLayout(picture.draw, part, size := QSize(930, 330))
        size = size.expandedTo(layout.least_size)
        assert all(0 <= box.left() < box.right() <= size.width() for box in layout.boxes.values())
        assert all(0 <= box.top() < box.bottom() <= size.height() for box in layout.boxes.values())
        assert not any(one.intersects(other) for one, other in combinations(layout.boxes.values(), 2))
        seen |= set(layout.boxes)
    assert len(seen) == 2 * teams - 1


def test_a_tournament_is_made_from_a_list_or_a_pasted_table():
    terms = terms_of("A\nB\nC")
    assert (terms.space.draw.places, terms.maker_name) == (("A", "-", "B", "C"), "lmsr")
    assert "A has a bye" in preview_market(NewQuestion(ATournament("A\nB\nC"))).plainly
    rated = State.opened(terms_of("Team\tRating\nA\t1900\nB\t1500"))
    assert rated.curve(rated.security("A")).price.value == pytest.approx(10 / 11)
    for text in ("A", "A\nA", "A, 1500\nB, 1400", "team,win1\nA,1\nB,0"):
        with pytest.raises(MarketError) as refusal:
            terms_of(text)
        assert refusal.value.field == "teams"


def test_a_dropped_table_has_lots_small_enough_to_stake_a_bracket(tmp_path):
    (path := tmp_path / "cup.csv").write_text("team,rating\nA,1500\nB,1600\n")
    for opened in (sources.from_sources([path]), sources.from_venue([path], sources.Answers())):
        assert opened.live.snapshot.terms.shares_per_lot == 0.01


def test_the_demo_can_be_restarted_under_clum_where_its_levels_are_too_many_to_list():
    state = sources.from_demo("cup", "clum").live.snapshot
    assert state.trades and DrawPicture.of(state).chances[-1].sum() == pytest.approx(1)
