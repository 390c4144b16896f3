"""The dialog behind Help > Symbols and notation."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from clum_gui import theme
from clum_gui.resources import ASSETS
from clum_gui.widgets.controls import STRETCH, button, column, named, row

SIZE = (700, 560)


class HelpDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Symbols and notation")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.page = named(QTextBrowser(), "Symbols and notation")
        self.page.document().setDefaultStyleSheet(
            f"td {{ padding: 2px 12px 2px 0; }} b {{ color: {theme.colours().accent}; }}"
        )
        self.page.setHtml((ASSETS / "help.html").read_text(encoding="utf-8"))
        layout = column(self.page, row(STRETCH, button("Close", self.reject)))
        layout.setContentsMargins(*[2 * theme.SPACE] * 4)
        self.setLayout(layout)
        self.resize(min(theme.scaled(SIZE[0]), parent.width()), min(theme.scaled(SIZE[1]), parent.height()))
