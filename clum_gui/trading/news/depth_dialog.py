"""Market > Change the depth."""

from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QDialog, QWidget

from clum_gui import theme
from clum_gui.runtime.jobs import Job
from clum_gui.trading.market import MarketModel
from clum_gui.widgets.controls import STRETCH, Field, Figure, Label, row
from clum_gui.widgets.form import FormDialog
from clum_gui.widgets.wording import worded
from core import MarketError
from core.ledger import with_depth
from core.views.formatting import sentence
from core.views.hosting.depth import DepthPreview, preview_deepening, worst_loss

INTRODUCTION = "A deeper market moves less with each trade, and can lose more to its traders. Undo takes it back."
USUAL_FACTOR = 2
WORST_LOSS_TIP = "The most that the market can lose to its traders, fees aside."


class DepthDialog(FormDialog):
    """Asks for a factor, and shows the new worst loss before anything changes."""

    def __init__(self, parent: QWidget, market: MarketModel, factor: int = USUAL_FACTOR) -> None:
        super().__init__(parent, "Change the depth", "Change the depth", INTRODUCTION)
        self._market = market
        self.factor = Field("Times as deep", str(factor))
        self.add_row("Times as deep", self.factor, "From 0.1 to 100. Below 1 makes it shallower.", factor=self.factor)
        self.before, self.after = Figure("Worst loss now", WORST_LOSS_TIP), Figure("Worst loss after", WORST_LOSS_TIP)
        self.summary = Label(wraps=True)
        self.summary.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.body.addLayout(row(self.before, self.after, STRETCH, spacing=4 * theme.SPACE))
        self.body.addWidget(self.summary)
        self._job = Job(self)
        self._job.finished.connect(self._show)
        self._job.refused.connect(self._explain)
        self.factor.textEdited.connect(self._preview)
        self._preview()

    def commit(self) -> bool:
        """A change of depth passes over the whole book, and is not made before its worst loss has been shown."""
        if not self._job.is_busy:
            change = partial(with_depth, factor=self.factor.text().strip())
            self._market.change(lambda live: live.perform(change), self._tell, self.report)
        return False

    def reject(self) -> None:
        """Close the dialog, and give up a change that is still waiting for the file."""
        self._market.changing.cancel()
        super().reject()

    def done(self, result: int) -> None:
        self._job.shut_down()
        super().done(result)

    @Slot()
    def _preview(self) -> None:
        state = self._market.present
        self.report(None)
        self._job.cancel()
        self.before.display(worst_loss(state))
        self.after.display("…")
        self.summary.setText("Working it out…")
        self._job.refresh(partial(preview_deepening, state, self.factor.text().strip()), instant=False)

    @Slot(object)
    def _show(self, preview: DepthPreview) -> None:
        self.after.display(worst_loss(preview.after))
        self.summary.setText(preview.summary)

    @Slot(object)
    def _explain(self, error: MarketError) -> None:
        self.after.display("—")
        self.summary.setText(worded(self, sentence(str(error))))

    def _tell(self, _: object) -> None:
        self._market.noticed.emit(f"Changed the depth. The worst loss is now {worst_loss(self._market.present)}.")
        QDialog.accept(self)
