"""Chooses a question's board. A yes-or-no question has its own, whichever kind of market holds it."""

from core.ledger import State
from core.views.history.trend import chances_trend
from core.views.kinds.board import THUMBNAIL_POINTS, Board, Data, Pick, choice, rounded
from core.views.kinds.kind import Answers
from core.views.kinds.registry import BOARDS, view_of
from core.views.plain.yes_no import answers_of, is_yes_or_no


class YesNoBoard(Board):
    KIND, SHOWS_HISTORY = "yes-no", True

    def picture(self, state: State, search: str) -> Data:
        return {"choices": self.shortcuts(state)}

    def first_pick(self, state: State) -> Pick:
        return {"security": _answers(state).yes.text}

    def shortcuts(self, state: State) -> list[Data]:
        return [
            choice(state, name.title(), answer.text, state.curve(answer).price) | {"tone": name}
            for name, answer in _answers(state)._asdict().items()
        ]

    def thumbnail(self, state: State) -> list[float]:
        traded = state.settlement.before if state.settlement else state
        [line] = chances_trend("", traded, {"Yes": _answers(state).yes}, THUMBNAIL_POINTS).lines
        return list(map(rounded, line.values))


def board_of(state: State) -> Board:
    return YesNoBoard() if is_yes_or_no(state) else BOARDS[type(view_of(state.space))]


def _answers(state: State) -> Answers:
    answers = answers_of(state)
    assert answers is not None
    return answers
