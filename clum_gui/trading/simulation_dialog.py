"""Market > Simulated traders."""

from PySide6.QtWidgets import QWidget

from clum_gui.trading.simulation import SimulationModel
from clum_gui.widgets.controls import Field
from clum_gui.widgets.form import FormDialog
from core import MarketError
from core.simulation.crowd import INFORMED_TRADERS, NOISE_TRADERS

INTRODUCTION = (
    f"{INFORMED_TRADERS} informed traders see noisy signals of a hidden result, and {NOISE_TRADERS} noise traders see "
    "nothing. Each keeps to their cash, or to C0 where credit is unlimited. This starts their beliefs afresh."
)


class SimulationDialog(FormDialog):
    def __init__(self, parent: QWidget, model: SimulationModel) -> None:
        super().__init__(parent, "Simulated traders", "Start", INTRODUCTION)
        self._model = model
        self.seed, self.outcome = Field("Seed", str(model.seed)), Field("Hidden result", hint="Drawn from the seed")
        self.add_row("Seed", self.seed, "The same seed on the same market gives the same trades.", seed=self.seed)
        self.add_row("Hidden result", self.outcome, result=self.outcome)

    def commit(self) -> bool:
        seed, result = self.seed.text().strip(), self.outcome.text().strip()
        if not seed.isdecimal() or len(seed) > 18:
            raise MarketError("the seed must be a whole number of at most 18 digits", field="seed")
        outcome = self._model.market.present.outcome(result) if result else None
        self._model.configure(int(seed), outcome)
        if not self._model.is_running:
            self._model.toggle()
        return True
