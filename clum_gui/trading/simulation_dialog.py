"""Market > Simulated traders."""

from PySide6.QtWidgets import QWidget

from clum_gui.trading.crowd_fields import CrowdFields
from clum_gui.trading.simulation import SimulationModel
from clum_gui.widgets.controls import Field
from clum_gui.widgets.form import FormDialog, whole_number

INTRODUCTION = "They trade on a hidden result, and start with fresh beliefs. A round of Play uses the same crowd."


class SimulationDialog(FormDialog):
    def __init__(self, parent: QWidget, model: SimulationModel) -> None:
        super().__init__(parent, "Simulated traders", "Start", INTRODUCTION)
        self._model = model
        self.seed, self.outcome = Field("Seed", str(model.seed)), Field("Hidden result", hint="Drawn from the seed")
        self.add_row("Seed", self.seed, "The same seed on the same market gives the same trades.", seed=self.seed)
        self.add_row("Hidden result", self.outcome, result=self.outcome)
        self.crowd = CrowdFields(self, model.settings)

    def commit(self) -> bool:
        result = self.outcome.text().strip()
        outcome = self._model.market.present.outcome(result) if result else None
        self._model.configure(whole_number(self.seed, "seed"), outcome, self.crowd.settings())
        if not self._model.is_running:
            self._model.toggle()
        return True
