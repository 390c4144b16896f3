"""Where a 2-SAT formula is typed, drawn at random, or opened."""

from pathlib import Path
from random import Random

from PySide6.QtCore import QSignalBlocker, QTimer, Slot
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from clum_gui import theme
from clum_gui.paper.two_sat.model import ReductionModel
from clum_gui.widgets import paths
from clum_gui.widgets.controls import STRETCH, Card, ErrorLabel, Field, Label, Line, button, column, named, row
from clum_gui.widgets.scaling import hide_while_presenting
from clum_gui.widgets.waiting import Meter
from core import MarketError
from core.formats import read_formula_text
from core.paper.reduction.formula import MAX_VARIABLES, random_two_sat
from core.views.formatting import sentence

EXAMPLE = "a | b\n!a | c\nb -> d\n!c | !e\nd | e\ne -> f\n!f | !g\ng | h\n"
SYNTAX = "One clause on each line: a | !b, or a -> b.\nOr (a | b) & (c | d) on one line. Or DIMACS."
GAMMA_TIP = "The maker's marginal utility of wealth x is x^−γ. The count is the same for any γ from 0.1 to 10."
TYPING_MILLISECONDS = 500
LONGEST_SHOWN = 200_000


class FormulaPanel(Card):
    def __init__(self, model: ReductionModel) -> None:
        super().__init__()
        self._model = model
        self._has_run = False
        self.editor = named(QPlainTextEdit(EXAMPLE), "Formula")
        self.editor.setFont(theme.code_font())
        self.editor.setTabChangesFocus(True)
        self.error, self.notes = ErrorLabel(), Label(SYNTAX, "caption", wraps=True)
        self.variables = Field("Variables in a random formula", "10", letters=3)
        self.clauses = Field("Clauses in a random formula", "12", letters=3)
        self.gamma = Field("Gamma", "1", tip=GAMMA_TIP, letters=3)
        self.random = button("Random", self._draw_at_random, tip="A random formula of this size.")
        self.open = button("Open…", self._ask_for_file, tip="A DIMACS file.")
        self.run = button("Count", self._count_or_cancel, role="primary")
        sizes = QWidget()
        sizes.setLayout(
            row(
                self.variables, Label("variables", "muted"), self.clauses, Label("clauses", "muted"), STRETCH, spacing=4
            )
        )
        utility = QWidget()
        utility.setLayout(row(self.gamma, Line("γ, risk aversion; 1 is CLUM", "muted", GAMMA_TIP), spacing=4))
        buttons = row(self.random, self.open, STRETCH, self.run)
        self.fill(
            column(
                Label("Formula", "title"),
                self.editor,
                self.error,
                self.notes,
                Meter(model.job),
                utility,
                sizes,
                buttons,
                spacing=4,
            )
        )
        hide_while_presenting(self, self.notes, utility, sizes, self.open)
        self._typing = QTimer(self, singleShot=True, interval=TYPING_MILLISECONDS)
        self._typing.timeout.connect(self._count)
        self.editor.textChanged.connect(self._typing.start)
        self.gamma.textEdited.connect(lambda: self._typing.start())
        model.job.refused.connect(self._refuse)
        model.job.finished.connect(self._show_notes)
        model.job.busy_changed.connect(self._follow)

    def load(self, path: Path) -> None:
        try:
            text = read_formula_text(path)
            if len(text) > LONGEST_SHOWN:
                raise MarketError(f"{path.name} is too long to edit here; use the command clum count")
        except MarketError as error:
            self.error.report(sentence(str(error)))
        else:
            self._replace(text)

    def showEvent(self, event: QShowEvent) -> None:
        if not self._has_run:
            self._count(replay=False)

    def _replace(self, text: str) -> None:
        """Replace the formula as an edit, so that Undo brings back what was typed, and count it."""
        with QSignalBlocker(self.editor):
            self.editor.selectAll()
            self.editor.insertPlainText(text)
        self.editor.verticalScrollBar().setValue(0)
        self._count()

    @Slot()
    def _count(self, *, replay: bool = True) -> None:
        self._has_run = True
        self._typing.stop()
        self.error.report("")
        self.notes.setText(SYNTAX)
        self._model.run(self.editor.toPlainText(), self.gamma.text(), replay=replay)

    @Slot()
    def _count_or_cancel(self) -> None:
        if self._model.job.is_busy:
            self._model.clear()
        else:
            self._count()

    @Slot()
    def _ask_for_file(self) -> None:
        if path := paths.ask_to_open(self, "Open a formula", paths.FORMULAS):
            self.load(path)

    @Slot()
    def _draw_at_random(self) -> None:
        variables, clauses = (
            int(field.text()[:9]) if field.text().isdecimal() else 0 for field in (self.variables, self.clauses)
        )
        if not 2 <= variables <= MAX_VARIABLES:
            self.error.report(f"Choose from 2 to {MAX_VARIABLES:,} variables.", self.variables)
            return
        try:
            formula = random_two_sat(variables, clauses, Random())
        except MarketError as error:
            self.error.report(sentence(str(error)), self.clauses)
            return
        unused = set(range(1, variables + 1)) - {abs(literal) for clause in formula.clauses for literal in clause}
        # A clause that is always true is how typed text declares a variable that nothing constrains.
        free = [formula.clause_text((variable, -variable)) + "  # unconstrained" for variable in sorted(unused)]
        self._replace("\n".join([*map(formula.clause_text, formula.clauses), *free, ""]))

    @Slot(object)
    def _refuse(self, error: MarketError) -> None:
        self.error.report(sentence(str(error)), self.gamma if error.field == "gamma" else self.editor)

    @Slot()
    def _show_notes(self) -> None:
        if (counted := self._model.counted) and counted.reduction.formula.notes:
            self.notes.setText(" ".join(map(sentence, counted.reduction.formula.notes)))

    @Slot(bool)
    def _follow(self, busy: bool) -> None:
        self.run.setText("Cancel" if busy else "Count")
