"""The guests' board for a market on names: a row for each, the likeliest first."""

from core.ledger import State
from core.views.kinds.board import MOST_ROWS, MOST_SHORTCUTS, Board, Data, Pick, choice, left_out
from core.views.kinds.names import NameRows, named_space


class NamesBoard(Board):
    KIND = "names"

    def picture(self, state: State, search: str) -> Data:
        rows = NameRows.of(state, search)
        return {"choices": _choices(rows, MOST_ROWS), "left_out": left_out(MOST_ROWS, len(rows))}

    def first_pick(self, state: State) -> Pick:
        return {"security": named_space(state).single(NameRows.of(state)[0].place).text}

    def shortcuts(self, state: State) -> list[Data]:
        return _choices(NameRows.of(state), MOST_SHORTCUTS)


def _choices(rows: NameRows, most: int) -> list[Data]:
    space, first = named_space(rows.state), (rows[at] for at in range(min(len(rows), most)))
    return [choice(rows.state, row.name, space.single(row.place).text, row.price) for row in first]
