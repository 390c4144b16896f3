"""The fields that set up a crowd of simulated traders."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from clum_gui.widgets import paths
from clum_gui.widgets.controls import Field, button, row
from clum_gui.widgets.form import FormDialog, whole_number
from core.simulation.crowd import CrowdSettings
from core.support import money_text


class CrowdFields:
    """The rows of a form that choose a crowd's settings."""

    def __init__(self, dialog: FormDialog, settings: CrowdSettings) -> None:
        cash = "" if settings.cash is None else money_text(settings.cash)
        self.informed = Field("Informed traders", str(settings.informed))
        self.noise_traders = Field("Noise traders", str(settings.noise_traders))
        self.cash = Field("Cash of each", cash, hint="The market's starting cash")
        self.signal_noise = Field("Noise of signals", f"{settings.signal_noise:g}")
        trust = "" if settings.trust is None else f"{settings.trust:g}"
        self.trust = Field("Trust in prices", trust, hint="1, or 0.5 where CLUM grows thin")
        self.bot = Field(
            "Bot", str(settings.bots[0][1]) if settings.bots else "", hint="A Python file, if you have one"
        )
        self.browse = button("Choose…", lambda: self._ask_for_bot(dialog))
        dialog.add_row("Informed", self.informed, "They get private signals.", informed=self.informed)
        dialog.add_row("Noise traders", self.noise_traders, noise_traders=self.noise_traders)
        dialog.add_row("Cash of each", self.cash, cash=self.cash)
        note = "1 is the usual, and 2 is twice as noisy."
        dialog.add_row("Noise of signals", self.signal_noise, note, signal_noise=self.signal_noise)
        note = "At 1 the informed believe prices, and at 0 ignore them."
        dialog.add_row("Trust in prices", self.trust, note, trust=self.trust)
        note = "Its code is run, and can do all that you can. Choose only a file that you trust."
        dialog.add_row("Bot", row(self.bot, self.browse), note, bots=self.bot)

    def settings(self) -> CrowdSettings:
        bot = self.bot.text().strip()
        return CrowdSettings.checked(
            whole_number(self.informed, "informed"),
            whole_number(self.noise_traders, "noise_traders"),
            self.cash.text().strip() or None,
            self.signal_noise.text(),
            [Path(bot)] if bot else [],
            self.trust.text().strip() or None,
        )

    def _ask_for_bot(self, parent: QWidget) -> None:
        if path := paths.ask_to_open(parent, "Choose a bot", paths.BOTS):
            self.bot.setText(str(path))
