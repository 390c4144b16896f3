"""The dialog that sets an experiment's crowd and seed."""

from PySide6.QtWidgets import QWidget

from clum_gui.lab.model import LabModel
from clum_gui.trading.crowd.fields import CrowdFields
from clum_gui.widgets.controls import Field
from clum_gui.widgets.form import FormDialog, whole_number
from core.lab.manipulation import checked_manipulators


class CrowdDialog(FormDialog):
    def __init__(self, parent: QWidget, model: LabModel) -> None:
        super().__init__(parent, "The experiment's crowd", "Use these", "The same simulated traders meet every maker.")
        self._model = model
        self.crowd, self.seed = CrowdFields(self, model.crowd), Field("Seed", str(model.seed))
        self.manipulators = Field("Manipulators", str(model.manipulators))
        note = "Each spends all their cash on one false answer."
        self.add_row("Manipulators", self.manipulators, note, manipulators=self.manipulators)
        self.add_row("Seed", self.seed, "Another gives other results and signals.", seed=self.seed)

    def commit(self) -> bool:
        crowd, seed = self.crowd.settings(), whole_number(self.seed, "seed")
        manipulators = checked_manipulators(whole_number(self.manipulators, "manipulators"))
        self._model.crowd, self._model.seed, self._model.manipulators = crowd, seed, manipulators
        return True
