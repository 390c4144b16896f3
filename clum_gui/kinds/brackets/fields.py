"""The part of the New question form for a tournament."""

from PySide6.QtCore import QObject

from clum_gui.kinds.fields import FormRow, KindFields
from clum_gui.widgets.controls import TextBox
from core.views.kinds.brackets.question import ATournament

NOTE = "Or paste a table with the headings team and rating, or team, win1, win2 and so on for each round's chances."


class TournamentFields(KindFields):
    TYPE = ATournament

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.teams = TextBox("Teams", hint="One on each line, with - for a bye", lines=5)
        self.teams.textChanged.connect(self.edited)

    def rows(self) -> list[FormRow]:
        return [FormRow("Teams", self.teams, {"teams": self.teams}, NOTE)]

    def answers(self) -> ATournament:
        return ATournament(self.teams.toPlainText())
