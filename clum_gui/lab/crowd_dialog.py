"""The dialog that sets an experiment's crowd and seed."""

from PySide6.QtWidgets import QWidget

from clum_gui.lab.model import LabModel
from clum_gui.trading.crowd.fields import CrowdFields
from clum_gui.widgets.controls import Field
from clum_gui.widgets.form import FormDialog, whole_number


class CrowdDialog(FormDialog):
    def __init__(self, parent: QWidget, model: LabModel) -> None:
        super().__init__(parent, "The experiment's crowd", "Use these", "The same simulated traders meet every maker.")
        self._model = model
        self.crowd, self.seed = CrowdFields(self, model.crowd), Field("Seed", str(model.seed))
        self.add_row("Seed", self.seed, "Another gives other results and signals.", seed=self.seed)

    def commit(self) -> bool:
        self._model.crowd, self._model.seed = self.crowd.settings(), whole_number(self.seed, "seed")
        return True
