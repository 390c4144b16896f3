"""The Questions page: the cards under a search, with the ways to start something new."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal, Slot
from PySide6.QtGui import QHideEvent, QKeySequence, QResizeEvent, QShortcut, QShowEvent
from PySide6.QtWidgets import QPushButton, QWidget

from clum_gui import sources, theme
from clum_gui.home.grid import CardGrid
from clum_gui.home.model import QuestionsModel
from clum_gui.home.painting import GAP
from clum_gui.widgets.controls import STRETCH, Field, Label, button, choice, column, row
from core.support import now
from core.views.formatting import count
from core.views.questions.cards import ORDERS, arranged

WATCH_MILLISECONDS = 2000
DEMOS_OFFERED = 5
WELCOME = "What do you want to know?"
INVITATION = (
    "Ask whether something will happen, who will win, how many, or when.\n"
    "Then back your opinion with play money, and watch the forecast move."
)


class QuestionsPage(QWidget):
    """Lists the user's questions. It watches their files only while it is in view."""

    demo_chosen = Signal(str)

    def __init__(self, model: QuestionsModel, ask: Callable[[], object], list_demos: Callable[[], object]) -> None:
        super().__init__()
        self._model = model
        self.summary = Label(role="muted")
        self.search = Field("Search your questions", hint="Search your questions", letters=26)
        self.order = choice("Order of the questions", list(ORDERS), tip="Whatever needs settling is always first.")
        self.new = button("New question", ask, role="primary")
        self.grid = CardGrid(model.folder)
        self.heading, self.explanation = Label(role="headline"), Label(role="muted")
        self.first = button("Ask your first question", ask, role="primary")
        self.demos: dict[str, QPushButton] = {}
        for name, scenario in list(sources.demos().items())[:DEMOS_OFFERED]:
            self.demos[name] = button(scenario["market"]["title"], partial(self._choose_demo, name))
        self.all_demos = button("All demos…", list_demos, role="segment")
        self._demos_title = Label("Or try a demo", "muted", tip="Every trade in a demo is simulated.")
        self._empty = QWidget()
        self._lay_out()
        self._watcher = QTimer(self, interval=WATCH_MILLISECONDS)
        self._watcher.timeout.connect(model.watch)
        model.changed.connect(self._follow)
        self.search.textChanged.connect(self._rearrange)
        self.search.returnPressed.connect(self.grid.setFocus)
        self.order.currentIndexChanged.connect(self._rearrange)
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self.search.setFocus)
        self._follow()

    def showEvent(self, event: QShowEvent) -> None:
        self._model.refresh()
        self._watcher.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self._watcher.stop()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Offer as many demos as fit on one line."""
        room = self.width() - self._demos_title.sizeHint().width() - self.all_demos.sizeHint().width()
        for demo in self.demos.values():
            room -= demo.sizeHint().width() + theme.SPACE
            demo.setVisible(room > 8 * theme.SPACE)

    def _lay_out(self) -> None:
        self.first.setObjectName("large")
        self.explanation.setAlignment(Qt.AlignmentFlag.AlignCenter)
        middle = (row(STRETCH, own, STRETCH) for own in (self.heading, self.explanation, self.first))
        self._empty.setLayout(column(STRETCH, *middle, STRETCH, spacing=2 * theme.SPACE))
        titles = row(Label("Your questions", "figure"), self.summary, spacing=2 * theme.SPACE)
        top = row(titles, STRETCH, self.search, self.order, self.new)
        bottom = row(self._demos_title, *self.demos.values(), self.all_demos, STRETCH)
        for bar in (top, bottom):  # Their ends line up with the cards'.
            bar.setContentsMargins(GAP, 0, GAP + theme.SPACE + 2, 0)
        for demo in self.demos.values():
            demo.setMinimumWidth(1)  # Or they would keep the window from narrowing to where some are hidden.
        layout = column(top, self.grid, self._empty, bottom)
        layout.setStretchFactor(self.grid, 1)
        layout.setStretchFactor(self._empty, 1)
        layout.setContentsMargins(2 * theme.SPACE, 2 * theme.SPACE, theme.SPACE - 2, theme.SPACE // 2)
        self.setLayout(layout)

    def _choose_demo(self, name: str, *_: object) -> None:
        self.demo_chosen.emit(name)

    @Slot()
    def _rearrange(self) -> None:
        self._follow()
        self.grid.scrollToTop()

    @Slot()
    def _follow(self) -> None:
        every = list((self._model.questions or {}).values())
        search = self.search.text() if every else ""
        shown = arranged(every, lambda question: question.card, search, self.order.currentText())
        self.grid.display(shown)
        time = now()
        due = sum(question.card.needs_settling(time) for question in every)
        total = count(len(every), "question") if len(shown) == len(every) else f"{len(shown):,} of {len(every):,}"
        self.summary.setText(f"{total} · {due:,} to settle" if due else total)
        self.heading.setText("Nothing matches" if every else WELCOME)
        self.explanation.setText("Try fewer words, or other ones." if every else INVITATION)
        is_empty = not shown and self._model.questions is not None
        self.grid.setHidden(is_empty)
        self._empty.setVisible(is_empty)
        self.first.setHidden(bool(every))
        for control in (self.summary, self.search, self.order):
            control.setVisible(bool(every))
