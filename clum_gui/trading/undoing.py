"""Market > Undo."""

from PySide6.QtWidgets import QMessageBox, QWidget

from clum_gui.trading.market import MarketModel
from clum_gui.widgets.waiting import message_box
from clum_gui.widgets.wording import worded
from core.ledger import Undone, next_undo
from core.views.formatting import sentence
from core.views.hosting.undoing import undo_question


def undo_last_change(window: QWidget, market: MarketModel, trader: str, *, whole: bool) -> None:
    """Undo the last change on show, after asking if it is not this trader's. It is refused if another comes first."""
    named = next_undo(market.present, whole=whole)
    is_part = not whole and market.present.history.last_action is not None

    def tell(undone: Undone) -> None:
        rest = market.present.history.last_action if is_part else None
        offer = f" Market > Undo all takes back the rest of {rest.action.name}." if rest else ""
        market.noticed.emit(f"Took back {undone.description}.{offer}")

    def undo() -> None:
        market.change(
            lambda live: live.undo(whole=whole, version=named.version),
            tell,
            lambda error: market.alarmed.emit(sentence(str(error))),
        )

    if not (question := undo_question(named.description, named.traders, trader)):
        undo()
        return
    box = message_box(window, "Undo", worded(window, question), QMessageBox.StandardButton.NoButton)
    box.setDefaultButton(box.addButton("Keep it", QMessageBox.ButtonRole.RejectRole))
    box.addButton("Take it back", QMessageBox.ButtonRole.AcceptRole).clicked.connect(undo)
    box.finished.connect(box.deleteLater)
    box.open()
