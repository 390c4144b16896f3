"""Every size and font, with the colours of `core.views.palette`. The look follows the system unless one is picked."""

from dataclasses import asdict

from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QFont, QPalette, qGray
from PySide6.QtWidgets import QApplication

from clum_gui.resources import ASSETS
from core.views.palette import DARK as DARK
from core.views.palette import LIGHT as LIGHT
from core.views.palette import Colours as Colours
from core.views.palette import lean

SPACE = 8
# From here to the window's sizes, these are the usual sizes. `font` and `scaled` enlarge them for a presentation.
TEXT_SIZE = 12
SMALL_SIZE = 11
LARGE_SIZE = 16
QUESTION_SIZE = 20
HUGE_SIZE = 24
ROW_HEIGHT = 22
ICON_SIZE = 14
HANDLE_SIZE = 12
AXIS_WIDTH = 60
SIDE_WIDTH = 320
STEPS_WIDTH = 216
LOWER_HEIGHT = 224
WINDOW_SIZE = (1280, 720)
SMALLEST_WINDOW = (960, 540)
PRESENTATION_SCALES = (1.2, 1.4, 1.6, 2.0)
USUAL_PRESENTATION_SCALE = 1.6
"""This is the scale of a presentation in a window of `WINDOW_SIZE`."""

CHOICES = ("system", "dark", "light")

_STYLE = """
QWidget {{ font-size: {usual}px; }}
QMainWindow, QDialog, #bar {{ background: {window}; }}
QMainWindow::separator, QSplitter::handle {{ background: {window}; width: 4px; height: 4px; }}
QMainWindow::separator:hover {{ background: {accent}; }}
QDialog, #card, QTableView, QScrollArea, QScrollArea > QWidget > TileGrid, #steps, QTextBrowser, QGraphicsView {{
    background: {surface}; border: none;
}}
#practice {{ background: {raised}; border: 1px solid {peak}; border-radius: 4px; }}
#practice QLabel[role="title"] {{ color: {peak}; }}
#card[urgent="true"] {{ background: {raised}; border: 1px solid {peak}; }}
#ticks {{ background: transparent; border: none; outline: none; }}
#ticks::item {{ padding: 6px 2px; }}
#ticks::item:selected {{ background: {selected}; color: {text}; }}
#ticks::indicator {{ width: {usual}px; height: {usual}px; border: 1px solid {muted}; border-radius: 3px; }}
#ticks::indicator:checked {{ background: {accent}; border-color: {accent}; image: url("{assets}/tick.svg"); }}
#questions {{ background: transparent; border: none; outline: none; }}
QPushButton#large {{ font-size: {large}px; padding: 8px 20px; border-radius: 6px; }}
#tour {{ background: {selected}; margin-top: 4px; border-radius: 4px; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QToolTip {{ background: {raised}; color: {text}; border: 1px solid {line}; padding: 4px; }}
QLabel[role="title"] {{ font-weight: 600; }}
QLabel[role="figure"] {{ font-size: {large}px; font-weight: 600; }}
QLabel[role="headline"] {{ font-size: {huge}px; font-weight: 600; }}
QLabel[role="question"] {{ font-size: {question}px; font-weight: 600; }}
QLabel[role="outlook"] {{ font-size: {question}px; font-weight: 600; color: {accent}; }}
QLabel[role="prose"] {{ font-size: {large}px; }}
QFrame[role="step"] {{ border-left: 3px solid transparent; border-radius: 3px; }}
QFrame[role="step"][lit="true"] {{ background: {selected}; border-left-color: {accent}; }}
QLabel[role="small"] {{ font-size: {small}px; }}
QLabel[role="muted"], QLabel[greyed="true"] {{ color: {muted}; }}
QLabel[role="caption"] {{ color: {muted}; font-size: {small}px; }}
QLabel[role="warning"] {{ color: {peak}; font-size: {small}px; }}
QLabel[role="error"] {{ color: {sell_text}; font-size: {small}px; }}
QLabel[role="toast"] {{ background: {notice}; color: {on_colour}; border-radius: 4px; }}
QLabel[role="alarm"] {{ background: {alarm}; color: {on_colour}; border-radius: 4px; }}
QMenuBar {{ background: {window}; }}
QMenuBar::item {{ padding: 6px 8px; border-radius: 4px; }}
QMenuBar::item:selected, QMenu::item:selected {{ background: {selected}; }}
QMenu {{ background: {raised}; border: 1px solid {line}; padding: 4px; }}
QMenu::item {{ padding: 5px 24px 5px 12px; border-radius: 4px; }}
QMenu::item:disabled {{ color: {muted}; }}
QMenu::separator {{ height: 1px; background: {line}; margin: 4px; }}
QLineEdit, QPlainTextEdit, QComboBox, QSpinBox {{
    background: {raised}; border: 1px solid {line}; border-radius: 4px; padding: 3px 6px; min-height: {text_line}px;
}}
QLineEdit:focus, QPlainTextEdit:focus, QComboBox:focus, QSpinBox:focus {{ border-color: {accent}; }}
QLineEdit[wrong="true"], QPlainTextEdit[wrong="true"], QComboBox[wrong="true"] {{ border-color: {sell}; }}
QComboBox::drop-down {{ border: none; width: {drop_down}px; }}
QComboBox::down-arrow {{ image: url("{assets}/chevron.svg"); width: {chevron}px; height: {chevron}px; }}
QComboBox QAbstractItemView {{ background: {raised}; selection-background-color: {selected}; selection-color: {text}; }}
QPushButton, QToolButton {{
    background: {raised}; border: 1px solid {line}; border-radius: 4px; padding: 3px 10px; min-height: {text_line}px;
    outline: none;
}}
QToolButton {{ padding: 3px 4px; }}
QPushButton:hover, QToolButton:hover {{ border-color: {muted}; }}
QPushButton:focus, QToolButton:focus {{ border-color: {accent}; }}
QPushButton:checked, QPushButton:pressed, QToolButton:pressed {{ background: {selected}; }}
QPushButton[role="card"] {{ padding: 0; min-height: {card}px; }}
QPushButton::menu-indicator {{ image: none; width: 0; }}
QPushButton[role="segment"] {{ color: {muted}; background: transparent; border-color: transparent; padding: 3px 7px; }}
QPushButton[role="segment"]:hover, QPushButton[role="segment"]:checked {{ color: {text}; }}
QPushButton[role="segment"]:checked {{ background: {selected}; }}
QPushButton[role="segment"]:focus {{ border-color: {accent}; }}
QPushButton[role="segment"][side="buy"]:checked {{ background: {buy}; color: {on_colour}; }}
QPushButton[role="segment"][side="sell"]:checked {{ background: {sell}; color: {on_colour}; }}
QPushButton[role="primary"], QPushButton[role="buy"], QPushButton[role="sell"] {{
    background: {accent}; color: {on_colour}; border-color: transparent; font-weight: 600;
}}
QPushButton[role="buy"] {{ background: {buy}; padding: 7px; }}
QPushButton[role="sell"] {{ background: {sell}; padding: 7px; }}
QPushButton[role="primary"]:focus, QPushButton[role="buy"]:focus, QPushButton[role="sell"]:focus {{
    border-color: {text};
}}
QPushButton[role="running"] {{ color: {buy_text}; border-color: {buy}; font-weight: 600; }}
QPushButton[role="running"]:focus {{ border-color: {text}; }}
QPushButton[role="link"] {{
    color: {accent}; background: transparent; border-color: transparent; padding: 0 4px; min-height: 0;
}}
QPushButton[role="link"]:disabled {{ color: {muted}; }}
QPushButton[role="link"]:focus {{ border-color: {accent}; }}
QPushButton[role="answer"] {{ font-size: {large}px; font-weight: 600; padding: 10px; color: {buy_text}; }}
QPushButton[role="answer"][side="sell"] {{ color: {sell_text}; }}
QPushButton[role="answer"][side="buy"]:checked {{ background: {buy}; color: {on_colour}; }}
QPushButton[role="answer"][side="sell"]:checked {{ background: {sell}; color: {on_colour}; }}
QPushButton[role="answer"]:focus {{ border-color: {text}; }}
QPushButton:disabled, QPushButton[role]:disabled {{ background: {raised}; color: {muted}; }}
#mathematics {{ margin: 0 6px; }}
QCheckBox::indicator {{ width: {usual}px; height: {usual}px; border: 1px solid {muted}; border-radius: 3px; }}
QCheckBox::indicator:checked {{ background: {accent}; border-color: {accent}; image: url("{assets}/tick.svg"); }}
QCheckBox::indicator:focus {{ border-color: {text}; }}
QRadioButton {{ font-weight: 600; outline: none; }}
QRadioButton::indicator {{ width: {usual}px; height: {usual}px; border: 1px solid {muted}; border-radius: 7px; }}
QRadioButton::indicator:checked {{ background: {accent}; border-color: {accent}; }}
QRadioButton::indicator:focus {{ border-color: {text}; }}
QTabBar {{ qproperty-drawBase: 0; outline: none; }}
QTabBar::tab {{ color: {muted}; padding: 5px 10px; border-bottom: 2px solid transparent; font-weight: 600; }}
QTabBar::tab:hover, QTabBar::tab:selected {{ color: {text}; }}
QTabBar::tab:selected {{ border-bottom-color: {accent}; }}
QTabBar::tab:focus {{ background: {selected}; }}
QMainWindow > QTabBar {{ background: {surface}; }}
QMainWindow > QTabBar::tab {{ background: {surface}; }}
QTabBar#pages::tab {{ padding: 8px 14px; }}
QTabBar#pages[narrow="true"]::tab {{ padding: 8px 6px; }}
QHeaderView {{ background: {surface}; }}
QHeaderView::section {{
    background: {surface}; color: {muted}; border: none; border-bottom: 1px solid {line}; padding: 3px 4px;
    font-size: {small}px;
}}
QHeaderView::up-arrow, QHeaderView::down-arrow {{ image: none; width: 0; }}
QTableView {{ selection-background-color: {selected}; selection-color: {text}; outline: none; }}
QScrollBar {{ background: transparent; width: 8px; height: 8px; }}
QScrollBar::handle {{ background: {line}; border-radius: 4px; }}
QScrollBar::handle:vertical {{ min-height: 24px; }}
QScrollBar::handle:horizontal {{ min-width: 24px; }}
QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
QAbstractScrollArea::corner {{ background: {surface}; border: none; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
QProgressBar {{ background: {line}; border: none; border-radius: 3px; max-height: 6px; }}
QProgressBar::chunk {{ background: {accent}; border-radius: 3px; }}
QSlider::groove:horizontal {{ background: {line}; height: 4px; border-radius: 2px; }}
QSlider::sub-page:horizontal {{ background: {accent}; border-radius: 2px; }}
QSlider::handle:horizontal {{ background: {text}; width: {handle}px; margin: -4px 0; border-radius: 6px; }}
QSlider::handle:horizontal:focus {{ background: {accent}; }}
"""

_current = DARK
_scale = 1.0


def colours() -> Colours:
    return _current


def scale() -> float:
    return _scale


def is_presenting() -> bool:
    return _scale > 1


def presentation_scale(width: int, height: int) -> float:
    """Return the largest scale at which every page fits a window of this size."""
    most = USUAL_PRESENTATION_SCALE * min(width / WINDOW_SIZE[0], height / WINDOW_SIZE[1])
    return max((step for step in PRESENTATION_SCALES if step <= most), default=PRESENTATION_SCALES[0])


def scaled(size: float) -> int:
    """Grow a size with the type. Ask at each use, or again on a change of style, and never at import."""
    return round(size * _scale)


def tint(colour: str, opacity: float) -> QColor:
    tinted = QColor(colour)
    tinted.setAlphaF(opacity)
    return tinted


def by_chance(probability: float) -> QColor:
    """Colour a probability, from `unlikely` through `even` to `likely`."""
    start, end = QColor(_current.even), QColor(_current.likely if probability > 0.5 else _current.unlikely)
    channels = zip((start.red(), start.green(), start.blue()), (end.red(), end.green(), end.blue()), strict=True)
    red, green, blue = (round(low + (high - low) * lean(probability)) for low, high in channels)
    return QColor(red, green, blue)


def ruled_out_text() -> QColor:
    return tint(_current.muted, 0.8)


def ruled_out_fills() -> tuple[QBrush, QBrush]:
    """Return a grey veil and the hatching over it, which tells what news has ruled out from a mere even chance."""
    return QBrush(tint(_current.raised, 0.75)), QBrush(tint(_current.muted, 0.3), Qt.BrushStyle.BDiagPattern)


def text_on(fill: QColor) -> QColor:
    """Choose a colour for text that can be read on this fill."""
    return QColor(LIGHT.text if qGray(fill.rgb()) > 140 else LIGHT.on_colour)


def font(size: int = TEXT_SIZE, *, bold: bool = False) -> QFont:
    """Return the system's font with tabular figures, so that columns of numbers line up."""
    chosen = QFont(QApplication.font())
    chosen.setPixelSize(scaled(size))
    chosen.setFeature(QFont.Tag("tnum"), 1)
    chosen.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    return chosen


def code_font() -> QFont:
    chosen = font()
    chosen.setFamilies(["Cascadia Mono", "Menlo", "Consolas", "DejaVu Sans Mono", "monospace"])
    return chosen


def math_font(pixels: int, *, italic: bool) -> QFont:
    chosen = QFont()
    chosen.setFamilies(["Cambria", "STIX Two Text", "DejaVu Serif", "Times New Roman", "serif"])
    chosen.setPixelSize(pixels)
    chosen.setItalic(italic)
    return chosen


def prepare(choice: str, type_scale: float = 1) -> QApplication:
    """Do all of `apply` but the style sheet, under which widgets are slow to build: each new parent restyles them."""
    global _current, _scale
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    system_is_light = application.styleHints().colorScheme() == Qt.ColorScheme.Light
    _current = LIGHT if choice == "light" or (choice == "system" and system_is_light) else DARK
    _scale = type_scale
    if not application.property("prepared"):
        application.setProperty("prepared", True)
        application.setStyle("Fusion")
        application.setFont(font())
    return application


def apply(choice: str, type_scale: float = 1) -> None:
    """Restyle the whole application. Widgets that draw themselves see it as a change of style."""
    application = prepare(choice, type_scale)
    growing = {
        "usual": TEXT_SIZE,
        "small": SMALL_SIZE,
        "large": LARGE_SIZE,
        "question": QUESTION_SIZE,
        "huge": HUGE_SIZE,
        "text_line": 16,
        "drop_down": 18,
        "chevron": 10,
        "card": 76,
    }
    sizes = {name: scaled(size) for name, size in growing.items()}
    sheet = _STYLE.format(**asdict(_current), **sizes, handle=HANDLE_SIZE, assets=ASSETS.as_posix())
    if application.styleSheet() == sheet:
        return
    application.setPalette(_palette(_current))
    application.setStyleSheet(sheet)


def _palette(chosen: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(chosen.raised), QColor(chosen.surface))
    for colour, roles in (
        (chosen.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (chosen.surface, (role.Base, role.AlternateBase)),
        (chosen.muted, (role.PlaceholderText,)),
        (chosen.accent, (role.Highlight, role.Link)),
        (chosen.on_colour, (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(chosen.muted))
    return palette
