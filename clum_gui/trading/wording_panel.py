"""The bar with a market's description, which also tells traders when the question has been edited."""

from PySide6.QtCore import Qt, Slot
from PySide6.QtGui import QResizeEvent, QTextBlockFormat, QTextCharFormat, QTextCursor
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from clum_gui import theme
from clum_gui.trading.market import MarketModel
from clum_gui.widgets.controls import STRETCH, Card, Label, Line, button, column, named, row, set_tip
from core.views.hosting.edits import edit_rows, rewording_notice


class WordingPanel(Card):
    """It takes no room in a market that has no description and has never been edited."""

    def __init__(self, market: MarketModel, *, is_in_header: bool = False) -> None:
        super().__init__()
        self._market = market
        self.description, self.notice = Line(role="" if is_in_header else "muted"), Label(role="warning")
        self.more = button("Read it all", self._show_all, role="link" if is_in_header else "")
        layout = row(self.description, self.notice, self.more)
        if is_in_header:  # Which has margins of its own.
            self.setLayout(layout)
        else:
            self.fill(layout, 2)
        self._shown: object = None
        self._has_edits = False
        self.hide()
        market.changed.connect(self._follow)

    @Slot()
    def _show_all(self) -> None:
        WordingDialog(self.window(), self._market).open()

    @Slot()
    def _follow(self) -> None:
        """Show the present wording even over the past, so that scrubbing the timeline moves nothing."""
        state = self._market.present
        if state.terms is self._shown:
            return
        self._shown, edits, notice = state.terms, edit_rows(state), rewording_notice(state)
        latest = f"{edits[0].what} changed from {edits[0].was} to {edits[0].became}." if edits and not notice else ""
        self.description.setText(" ".join(state.terms.description.split()) or latest)
        self.notice.setText("The wording has changed" if notice else "")
        set_tip(self.notice, notice)
        self.more.setText("See what changed" if edits else "Read it all")
        self.more.setAccessibleName(self.more.text())
        self.setVisible(bool(state.terms.description or edits))
        self._has_edits = bool(edits)
        self._offer_more()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._offer_more()

    def _offer_more(self) -> None:
        is_cut = (
            self.description.fontMetrics().horizontalAdvance(self.description.text()) > self.width() - 2 * theme.SPACE
        )
        self.more.setVisible(self._has_edits or is_cut or "\n" in self._market.present.terms.description)


class WordingDialog(QDialog):
    """Shows the question in full, and under it each edit with what it replaced."""

    def __init__(self, parent: QWidget, market: MarketModel) -> None:
        super().__init__(parent)
        self.setWindowTitle("The question")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        state = market.present
        self.text = named(QTextBrowser(), "The description and its edits")
        self._cursor = QTextCursor(self.text.document())
        self._write(state.terms.description or "This question has no description.")
        for edit in edit_rows(state):
            self._write(f"{edit.what}, edited at {edit.when}", gap=2 * theme.SPACE, is_bold=True)
            self._write(f"Was: {edit.was}", gap=theme.SPACE // 2, is_muted=True)
            self._write(f"Became: {edit.became}", gap=theme.SPACE // 2)
        self.text.moveCursor(QTextCursor.MoveOperation.Start)
        notices = [Label(notice, "warning", wraps=True)] if (notice := rewording_notice(state)) else []
        close = button("Close", self.accept, role="primary")
        close.setDefault(True)
        layout = column(Label(market.title, "figure", wraps=True), *notices, self.text, row(STRETCH, close))
        layout.setContentsMargins(*[2 * theme.SPACE] * 4)
        self.setLayout(layout)
        self.resize(theme.scaled(72 * theme.SPACE), theme.scaled(56 * theme.SPACE))

    def _write(self, text: str, *, gap: int = 0, is_bold: bool = False, is_muted: bool = False) -> None:
        """Add a paragraph as plain text, so that nothing in it is read as markup."""
        block, letters = QTextBlockFormat(), QTextCharFormat()
        block.setTopMargin(gap)
        letters.setFontWeight(600 if is_bold else 400)
        letters.setForeground(theme.tint(theme.colours().muted if is_muted else theme.colours().text, 1))
        if not self._cursor.atStart():
            self._cursor.insertBlock(block)
        self._cursor.insertText(text.replace("\n", "\N{LINE SEPARATOR}"), letters)
