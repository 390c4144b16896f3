"""The switch between the two views of a market, which is remembered for each question and each demo."""

from hashlib import sha256
from pathlib import Path

from PySide6.QtCore import QSettings, Signal, Slot
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox

from clum_gui import sources
from clum_gui.trading.market import MarketModel, OpenedMarket
from clum_gui.widgets.controls import named

TEXT = "Show the mathematics"
TIP = "Show how the prices are worked out, with every panel and page."


def is_usually_shown(opened: OpenedMarket) -> bool:
    """Say whether a market starts with the mathematics, as a run from the Lab and most demos do."""
    if opened.demo:
        return bool(sources.demos()[opened.demo].get("mathematics", True))
    return opened.crowd is not None and opened.live.path is None


class MathematicsSwitch(QCheckBox):
    """Holds the user's choice for the open market. The tour and the paper's pages overrule it while they show."""

    decided = Signal()
    """It is sent whenever `is_shown` may have changed, and for each market that is opened."""
    turned_off = Signal()
    """The user has turned it off, so whatever needs the mathematics should close."""

    def __init__(self, market: MarketModel, settings: QSettings) -> None:
        super().__init__("Mathematics")
        named(self, TEXT, TIP)
        self.setObjectName("mathematics")
        self._market, self._settings = market, settings
        self._own: OpenedMarket | None = None
        self._key: str | None = None
        self._path: Path | None = None
        self._is_chosen, self._is_needed = True, False
        self.action = QAction(TEXT, self, checkable=True)
        self.action.setShortcut("Ctrl+M")
        for signal in (self.clicked, self.action.triggered):
            signal.connect(self.choose)
        market.opened.connect(self._follow_opening)
        market.changed.connect(self._follow_saving)

    @property
    def is_shown(self) -> bool:
        return self._is_chosen or self._is_needed

    @Slot(bool)
    def choose(self, is_chosen: bool) -> None:
        self._is_chosen = is_chosen
        self._remember()
        if not is_chosen:
            self.turned_off.emit()
        self._announce()

    def set_needed(self, is_needed: bool) -> None:
        if is_needed != self._is_needed:
            self._is_needed = is_needed
            self._announce()

    def _key_now(self) -> str | None:
        own = self._market.own
        if own.live.path is not None:  # A path's slashes would be taken for groups of settings.
            return f"mathematics/{sha256(bytes(own.live.path.resolve())).hexdigest()[:16]}"
        return f"mathematics/{own.demo}" if own.demo else None

    def _remember(self) -> None:
        if self._key is not None:
            self._settings.setValue(self._key, self._is_chosen)

    @Slot()
    def _follow_opening(self) -> None:
        """A round or a practice copy keeps the view of the market that it was made from."""
        if (own := self._market.own) is not self._own:
            self._own, self._path, self._key, usual = own, own.live.path, self._key_now(), is_usually_shown(own)
            self._is_chosen = bool(self._settings.value(self._key, usual, bool)) if self._key else usual
        self._announce()

    @Slot()
    def _follow_saving(self) -> None:
        """A market that is saved under a new name keeps its view."""
        if self._market.own.live.path != self._path:
            self._path, self._key = self._market.own.live.path, self._key_now()
            self._remember()

    def _announce(self) -> None:
        self.setChecked(self.is_shown)
        self.action.setChecked(self.is_shown)
        self.decided.emit()
