"""Market > Practise > Simulated traders."""

from PySide6.QtWidgets import QCheckBox, QWidget

from clum_gui.trading.crowd.fields import CrowdFields
from clum_gui.trading.crowd.simulation import SimulationModel
from clum_gui.widgets.controls import Field, named
from clum_gui.widgets.form import FormDialog, whole_number

INTRODUCTION = "They trade on a hidden result, and start with fresh beliefs. A round of Play uses the same crowd."
IN_PLACE = "Trade in my own market, not in a practice copy"
IN_PLACE_NOTE = "Their made-up trades then move its prices, and stay in it and in its file."


class SimulationDialog(FormDialog):
    """Asks for a seed, a hidden result and a crowd, and starts them trading."""

    def __init__(self, parent: QWidget, model: SimulationModel) -> None:
        super().__init__(parent, "Simulated traders", "Start", INTRODUCTION)
        self._model = model
        self.seed, self.outcome = Field("Seed", str(model.seed)), Field("Hidden result", hint="Drawn from the seed")
        self.add_row("Seed", self.seed, "The same seed on the same market gives the same trades.", seed=self.seed)
        self.add_row("Hidden result", self.outcome, result=self.outcome)
        self.crowd = CrowdFields(self, model.settings)
        self.in_place, market = named(QCheckBox(IN_PLACE), IN_PLACE), model.market
        self.in_place.setChecked(market.takes_simulated_trades)
        if not (market.is_copy or (market.is_demo and market.path is None)):
            self.add_row("Where", self.in_place, IN_PLACE_NOTE)

    def commit(self) -> bool:
        result = self.outcome.text().strip()
        outcome = self._model.market.present.outcome(result) if result else None
        seed = whole_number(self.seed, "seed")
        self._model.start(seed, outcome, self.crowd.settings(), in_place=self.in_place.isChecked())
        return True
