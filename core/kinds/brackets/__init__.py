"""Markets on a knockout tournament: n teams, and the 2^(n-1) ways in which their games can go.

`draw.py` has the games and `prior.py` the chances that they open with. `tables.py` is the oracle, which `plan.py` and
`formula.py` prepare for. The names below are for this kind's views, and its folder in the window.
"""

from core.kinds.brackets.book import BracketBook
from core.kinds.brackets.draw import BYE, MAX_TEAMS, Draw, Game, is_bye
from core.kinds.brackets.formula import Formula
from core.kinds.brackets.notation import Beats, Reaches, atom_of
from core.kinds.brackets.security import BracketSecurity, Picks
from core.kinds.brackets.space import USUAL_MAKER, BracketSpace, Opening

__all__ = [
    "BYE",
    "MAX_TEAMS",
    "USUAL_MAKER",
    "Beats",
    "BracketBook",
    "BracketSecurity",
    "BracketSpace",
    "Draw",
    "Formula",
    "Game",
    "Opening",
    "Picks",
    "Reaches",
    "atom_of",
    "is_bye",
]
