"""The `KindView` of a market on a tournament."""

import math

import numpy as np

from core.kinds.brackets import Beats, BracketSecurity, BracketSpace, Reaches, atom_of
from core.ledger import State
from core.makers import Security
from core.support import quote_name
from core.views import formatting
from core.views.history.trend import Trend, chances_trend
from core.views.kinds.brackets.picture import bracket_book, bracket_space
from core.views.kinds.kind import KindView, LabelledSecurity, NewsChoice
from core.views.plain.outlook import Outlook, change_today

MAX_WATCHED = 6
MAX_BRACKETS = 10
MOST_POINTS = 60
"""Each point of a history prices the whole market again."""
_TENSES = {"beat": ("beats", "beat"), "reach": ("reaches", "reached"), "win": ("wins", "won")}


class BracketView(KindView):
    SPACE, BRACKET = BracketSpace, "Champion"
    RESULT = "The winner of every game, with commas; or give each result as news"
    NOTATION = "A · reaches(A, 16) · reaches(A, final) · beats(A, B) · A | B · atleast(2, …) · picks(A, C; A)"
    NEWS_VERB = "News of"
    NEWS_HINT = "A result, such as beats(A, B) or reaches(A, 16)."

    def outlook(self, state: State) -> Outlook:
        space, (first, second, *_) = bracket_space(state), favourites_of(state)
        leader, name = space.wins(first, space.draw.final), space.draw.teams[first]
        if bracket_book(state).left.winners[-1] is not None:
            return Outlook(name, "the champion")
        price = state.curve(leader).price
        if math.isclose(price.value, state.curve(space.wins(second, space.draw.final)).price.value):
            return Outlook("No favourite", f"the likeliest are level at {formatting.whole_chance(price)}")
        return Outlook(f"{name} {formatting.whole_chance(price)}", change_today(state, leader) or "the favourite")

    def trend(self, state: State, points: int) -> Trend:
        leaders = {own.label: own.security for own in self.brackets(state) if own.outcomes == 1}
        return chances_trend("The favourites over time", state, leaders, min(points, MOST_POINTS))

    def plain_label(self, state: State, security: Security) -> str:
        return _in_words(state, security, is_past=False) or super().plain_label(state, security)

    def news_about(self, state: State, security: Security) -> list[NewsChoice]:
        """Offer the results of a team's next game first, if its opponent is known."""
        results, label = _next_results(state, security), self.news_label
        if security.key not in {own.key for own in results}:
            results += [security, self.opposite(state, security)]
        return [NewsChoice(label(state, own), own.text) for own in results]

    def news_label(self, state: State, known: Security) -> str:
        return _in_words(state, known, is_past=True) or f"Known: {self.plain_label(state, known)}"

    def is_single(self, state: State, security: Security) -> bool:
        if not isinstance(security, BracketSecurity) or not isinstance(security.written, int) or security.written < 0:
            return False
        atom = atom_of(bracket_space(state).draw, security.written)
        return isinstance(atom, Reaches) and not atom.stage

    def completions(self, state: State, beginning: str) -> list[str]:
        return list(map(quote_name, bracket_space(state).draw.teams.beginning(beginning)))

    def suggestions(self, state: State) -> list[Security]:
        return [own.security for own in self.open_brackets(state)[:MAX_WATCHED]]

    def brackets(self, state: State) -> list[LabelledSecurity]:
        space, favourites = bracket_space(state), favourites_of(state)
        shown = favourites if len(favourites) <= MAX_BRACKETS + 1 else favourites[:MAX_BRACKETS]
        brackets = [LabelledSecurity(space.draw.teams[team], space.wins(team, space.draw.final)) for team in shown]
        if others := len(favourites) - len(shown):
            rest = space.part(f"!({' | '.join(own.security.text for own in brackets)})")
            brackets.append(LabelledSecurity("The rest", rest, others))
        return brackets

    def narrow(self, state: State) -> LabelledSecurity:
        space, chances = bracket_space(state), bracket_book(state).left.chances[-1]
        team = int(np.where(chances > 0, chances, math.inf).argmin())
        return LabelledSecurity(space.draw.teams[team], space.wins(team, space.draw.final))


def _next_results(state: State, security: Security) -> list[Security]:
    """List a win and a loss in the next game of the team that an atom is about, if both its sides are known."""
    if not isinstance(security, BracketSecurity) or not isinstance(security.written, int) or security.written < 0:
        return []
    space, winners = bracket_space(state), bracket_book(state).left.winners
    team = atom_of(space.draw, security.written)[0]
    for game in space.draw.paths[team]:
        sides = zip((game.start, game.middle), game.feeders, strict=True)
        playing = [own if feeder is None else winners[feeder] for own, feeder in sides]
        if winners[game.number] is None and team in playing and (other := playing[playing[0] == team]) is not None:
            return [space.beats(team, other), space.beats(other, team)]
    return []


def _in_words(state: State, security: Security, *, is_past: bool) -> str:
    """Put a single atom, or its opposite, as a sentence. Any other security gives empty text."""
    if not isinstance(security, BracketSecurity) or not isinstance(security.written, int):
        return ""
    draw = bracket_space(state).draw
    if isinstance(atom := atom_of(draw, abs(security.written)), Beats):
        verb, rest = "beat", draw.teams[atom.loser]
    elif atom.stage:
        verb, rest = "reach", f"the {draw.round_name(draw.rounds - atom.stage)}"
    else:
        verb, rest = "win", "the tournament"
    said = _TENSES[verb][is_past] if security.written > 0 else f"{'did' if is_past else 'does'} not {verb}"
    return f"{draw.teams[atom[0]]} {said} {rest}"


def favourites_of(state: State) -> list[int]:
    """List the teams, with the likeliest champion first."""
    chances = bracket_book(state).chances(state.maker, state.root)[-1]
    return [int(team) for team in np.argsort(-chances.round(12), kind="stable")]
