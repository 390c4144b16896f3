"""The frame that every dialog shares."""

import re
from itertools import pairwise

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QDialog, QFormLayout, QLayout, QWidget

from clum_gui import theme
from clum_gui.widgets.controls import STRETCH, ErrorLabel, Field, Label, button, column, row
from clum_gui.widgets.waiting import DIALOG_WIDTH
from core import MarketError
from core.views.formatting import sentence


class FormDialog(QDialog):
    """A dialog whose subclass adds rows and writes `commit`. A refusal keeps it open, with all that was typed."""

    def __init__(self, parent: QWidget, title: str, verb: str, introduction: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(theme.scaled(DIALOG_WIDTH + 10 * theme.SPACE))
        self.form = new_form()
        self.error = ErrorLabel()
        self.confirm, self.cancel = button(verb, self.accept, role="primary"), button("Cancel", self.reject)
        self.confirm.setDefault(True)
        self.introduction = Label(introduction, "muted", wraps=True)
        self.body = column(Label(title, "figure"), self.introduction, self.form)
        self.buttons = row(STRETCH, self.cancel, self.confirm)
        layout = column(self.body, self.error, self.buttons, spacing=2 * theme.SPACE)
        layout.setContentsMargins(*[2 * theme.SPACE] * 4)
        self.setLayout(layout)
        self._fields: dict[str, tuple[QWidget, ErrorLabel]] = {}

    def add_row(self, label: str, content: QWidget | QLayout, note: str = "", **fields: QWidget) -> int:
        """Add a row, and return its number. `fields` are its inputs, by the names that refusals give them."""
        return self.add_row_to(self.form, label, content, note, **fields)

    def add_row_to(
        self, form: QFormLayout, label: str, content: QWidget | QLayout, note: str = "", **fields: QWidget
    ) -> int:
        """Add a row, as `add_row` does, to a second form that the dialog has laid out."""
        error, notes = ErrorLabel(), [Label(note, "caption", wraps=True)] if note else []
        form.addRow(Label(label), column(content, *notes, error, spacing=2))
        self._fields |= {name: (field, error) for name, field in fields.items()}
        return form.rowCount() - 1

    def commit(self) -> bool:
        """Do the dialog's work, and say whether that finishes it."""
        raise NotImplementedError

    def open(self) -> None:
        """Open the dialog, with Tab following the order on screen and not the order the controls were made in."""
        inputs = [child for child in self.findChildren(QWidget) if child.focusPolicy() & Qt.FocusPolicy.TabFocus]
        inputs = [child for child in inputs if child not in (self.cancel, self.confirm) and child.window() is self]
        for first, second in pairwise([*inputs, self.cancel, self.confirm]):
            QWidget.setTabOrder(first, second)
        super().open()
        first = next((own for own in inputs if isinstance(own, Field) and own.isVisible()), inputs[0])
        first.setFocus(Qt.FocusReason.TabFocusReason)
        if isinstance(first, Field):  # So that typing replaces a suggestion.
            first.selectAll()

    def accept(self) -> None:
        try:
            if self.commit():
                super().accept()
        except MarketError as error:
            self.report(error)
            if wrong := [field for field, _ in self._fields.values() if field.property("wrong")]:
                wrong[0].setFocus()

    @Slot(object)
    def report(self, error: MarketError | None) -> None:
        """Show a refusal under the field that it names, or clear the last one if given None."""
        for _, label in (*self._fields.values(), (None, self.error)):
            label.report("")
        if error is not None:
            field, label = self._fields.get(error.field or "", (None, self.error))
            label.report(sentence(str(error)), field)
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))


def new_form() -> QFormLayout:
    form = QFormLayout()
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    form.setVerticalSpacing(theme.SPACE)
    return form


def whole_number(field: Field, name: str) -> int:
    """Read a whole number from a field, and refuse anything else under the field's `name`."""
    text = field.text().strip()
    if not re.fullmatch("[0-9]{1,18}|[1-9][0-9]{0,2}(,[0-9]{3}){1,5}", text):
        raise MarketError("this must be a whole number of at most 18 digits", field=name)
    return int(text.replace(",", ""))
