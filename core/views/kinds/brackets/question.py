"""A tournament as a type of question, made from a list or a table that was typed or pasted."""

import re
from dataclasses import dataclass
from typing import Any

from core import MarketError, formats
from core.kinds.brackets import BYE, MAX_TEAMS, USUAL_MAKER, BracketSpace, Opening, is_bye
from core.support import lazy
from core.views.formatting import count
from core.views.questions.question_types import QuestionType

_TABLE = re.compile(r"""\S\t+\S|[,;]\s*[0-9.]+%?\s*$|(^|[,;])\s*"?team(s|[ _]?name)?"?\s*([,;]|$)""", re.IGNORECASE)
"""Matches the first line of a table, which has several cells, a figure or the heading of the teams."""


@dataclass(frozen=True)
class ATournament(QuestionType):
    NAME, EXAMPLE, MAKER = "A tournament", "Who wins the office cup?", USUAL_MAKER
    INTRODUCTION = "A knockout, in which neighbours in the list play first. People back teams, or fill in a bracket."

    teams: str = ""

    def specification(self) -> dict[str, Any]:
        return {"space": self._opening.space.specification()}

    def notes(self) -> list[str]:
        return self._opening.notes

    @lazy
    def _opening(self) -> Opening:
        lines = [line.strip() for line in self.teams.splitlines() if line.strip()]
        try:
            if len(lines) < 2:
                raise MarketError("list at least two teams, one on each line")
            is_table = _TABLE.search(lines[0])
            opening = formats.bracket_in(self.teams.encode(), "utf-8", None) if is_table else _from_list(lines)
        except MarketError as error:
            raise MarketError(str(error), field="teams") from None
        if opening.news:
            raise MarketError("this table has results in it; save it, and drop the file on the window", field="teams")
        return opening


def _from_list(names: list[str]) -> Opening:
    """Make an even tournament. If the list has no byes and needs some, they go to its first teams."""
    places = [BYE if name.casefold() in ("bye", "(bye)") else name for name in names]
    byes = (1 << (len(places) - 1).bit_length()) - len(places)
    if not byes or len(places) > MAX_TEAMS or any(map(is_bye, places)):
        return BracketSpace.opening(places)
    places = [*(place for name in names[:byes] for place in (name, BYE)), *names[byes:]]
    who = f"{names[0]} has" if byes == 1 else f"the first {count(byes)} teams have"
    return BracketSpace.opening(places)._replace(notes=[f"{who} a bye; to choose, put {BYE} on the line after a team"])
