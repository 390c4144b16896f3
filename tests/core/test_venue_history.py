from core import Market
from core.views.history.venue_history import VenueHistory
from tests.reference import state_of


def test_a_history_shows_only_prices_that_held_at_some_moment(tmp_path):
    (tmp_path / "made-up.csv").write_text("time,Ash,Elm,Oak\n2026-05-01,60,30,10\n2026-05-02,10,20,70")
    history = VenueHistory.of(state_of(Market.from_files(tmp_path / "made-up.csv")))
    drawn = {line.name: [round(value, 2) for value in line.values[1:]] for line in history.lines}
    assert drawn == {"Ash": [0.6, 0.1], "Elm": [0.3, 0.2], "Oak": [0.1, 0.7]}
    assert [[price for _, price in path] for path in history.recorded] == list(drawn.values())
