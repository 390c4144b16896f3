"""Asks what a table's columns mean, and shows how its first rows would then be read."""

from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QComboBox, QWidget

from clum_gui import theme
from clum_gui.widgets.controls import Label, choice, row
from clum_gui.widgets.form import FormDialog, new_form
from clum_gui.widgets.table import Table
from core import MarketError
from core.formats import EVERY_OTHER, UnsureColumnsError, first_prices
from core.views.formatting import exact_amount, percent, sentence
from core.views.table import Column

LABELS = {
    "time": "Time",
    "price": "Price of the row's outcome",
    "yes-price": "Or always the price of Yes",
    "side": "Yes or No",
    "market": "Market",
    "outcome": "Outcome's name",
    "shares": "Shares",
    "trader": "Trader",
}
PREVIEW = (
    Column("Time (UTC)", lambda point: point.trade.time[:19].replace("T", " "), is_text=True),
    Column("Market", lambda point: point.market, is_text=True),
    Column("Outcome", lambda point: point.outcome or "Yes", is_text=True),
    Column("Chance", lambda point: float(point.chance), lambda point: percent(float(point.chance))),
    Column(
        "Shares",
        lambda point: float(point.trade.shares),
        lambda point: "" if point.trade.is_inferred else exact_amount(round(point.trade.shares * 10**6)),
    ),
    Column("Trader", lambda point: point.trade.trader, is_text=True),
)
WIDTH, HEIGHT = 780, 560


class ColumnsDialog(FormDialog):
    """Starts from the reader's own guess. It emits the heading of the column for each meaning."""

    chosen = Signal(object)

    def __init__(self, parent: QWidget, question: UnsureColumnsError) -> None:
        super().__init__(parent, "What do these columns mean?", "Open", sentence(question.cause))
        self._sample = question.sample
        self.boxes = {role: self._box(role, question.guess.get(role, "")) for role in LABELS}
        halves = new_form(), new_form()
        for at, (role, box) in enumerate(self.boxes.items()):
            halves[2 * at // len(LABELS)].addRow(Label(LABELS[role]), box)
            box.currentIndexChanged.connect(self._preview)
        self.preview = Table("The first rows", PREVIEW, "Choose the time and the price, to see the first rows.")
        self.body.addLayout(row(*halves, spacing=3 * theme.SPACE))
        self.body.addWidget(Label("The first rows would be read as", "caption"))
        self.body.addWidget(self.preview, 1)
        self._preview()
        self.resize(theme.scaled(WIDTH), theme.scaled(HEIGHT))

    def commit(self) -> bool:
        self.chosen.emit(self._columns)
        return True

    @property
    def _columns(self) -> dict[str, str]:
        return {role: box.currentData() for role, box in self.boxes.items()}

    def _box(self, role: str, guess: str) -> QComboBox:
        box = choice(LABELS[role], [])
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setMinimumContentsLength(16)
        box.addItem("None", "")
        for name in self._sample.headings:
            box.addItem(name, name)
        if role == "price":
            box.addItem("Each outcome has a column", EVERY_OTHER)
        box.setCurrentIndex(max(box.findData(guess), 0))
        return box

    @Slot()
    def _preview(self) -> None:
        columns, points, refusal = self._columns, [], None
        is_ready = bool(columns["time"] and (columns["price"] or columns["yes-price"]))
        try:
            points = first_prices(self._sample, columns) if is_ready else []
        except UnsureColumnsError as error:
            refusal = MarketError(error.cause)
        except MarketError as error:
            refusal = None if error.field in ("dates", "decimal") else error  # Those two are asked about next.
        self.preview.forget()
        self.preview.set_rows(points)
        self.report(refusal)
        self.confirm.setEnabled(is_ready and refusal is None)
