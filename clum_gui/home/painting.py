"""Draws one question's card."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QLinearGradient, QPainter, QPen, QPolygonF, QTextLayout

from clum_gui import theme
from clum_gui.home.folder import UNREAD, Question
from core.support import now

CARD_WIDTH, CARD_HEIGHT = 300, 168
"""The least width of a card and its height, each with the gap around it."""
GAP, PADDING, RADIUS = 6, 14, 8
TITLE_SIZE = 14
MENU_SIZE = 28
HEADLINE_SIZES = (20, 18, 16)
HISTORY_SHARE, LEAST_HISTORY_SHARE = 0.38, 0.2
LEAST_HISTORY_SPAN = 0.2
"""A history fills its box only if it moves this far, so that a small move looks small."""

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


def menu_area(cell: QRect) -> QRect:
    """Return the corner of a card's cell that opens its menu."""
    size, inset = theme.scaled(MENU_SIZE), theme.scaled(GAP + PADDING // 2)
    return QRect(cell.right() - inset - size, cell.top() + inset, size, size)


def paint_card(painter: QPainter, cell: QRect, question: Question, place: str, *, pointed: bool, focused: bool) -> None:
    """Draw a card in its cell. `place` says where its file is, if that is not the usual folder."""
    colours, card, gap, padding = theme.colours(), question.card, theme.scaled(GAP), theme.scaled(PADDING)
    frame = cell.adjusted(gap, gap, -gap, -gap)
    resting = colours.peak if card.needs_settling(now()) else colours.line
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QColor(colours.accent if focused else colours.muted if pointed else resting))
    painter.setBrush(QColor(colours.surface))
    painter.drawRoundedRect(QRectF(frame).adjusted(0.5, 0.5, -0.5, -0.5), RADIUS, RADIUS)

    inside, line = frame.adjusted(padding, padding - 2, -padding, 4 - padding), theme.scaled(19)
    title = QRect(inside.left(), inside.top(), inside.width() - theme.scaled(MENU_SIZE) + gap, line)
    lines = _paragraph(painter, title, card.title, theme.font(TITLE_SIZE, bold=True), colours.text, 2)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colours.text if pointed else colours.muted))
    for step in (-1, 0, 1):
        painter.drawEllipse(QRectF(menu_area(cell)).center() + QPointF(step * theme.scaled(5), 0), 1.4, 1.4)

    body = QRect(inside.left(), inside.top() + 2 * line + gap, inside.width(), theme.scaled(52))
    foot = QRect(inside.left(), inside.bottom() - theme.scaled(20), inside.width(), theme.scaled(20))
    if question.trouble:
        first = QRect(body.left(), body.top(), body.width(), theme.scaled(16))
        _paragraph(painter, first, question.cause, theme.font(), colours.muted, 3)
        _pill(painter, foot, question.trouble, colours.muted if question.trouble == UNREAD else colours.sell_text)
        return
    if lines == 1:
        note = place or " ".join(card.description[:200].split())
        _write(painter, title.translated(0, line), note, theme.font(theme.SMALL_SIZE), colours.muted)
    _paint_forecast(painter, body, question)
    _paint_standing(painter, foot, question)


def _paint_forecast(painter: QPainter, body: QRect, question: Question) -> None:
    """Draw the headline beside its history. A long one is made smaller, then takes room, and only then is cut short."""
    colours, card, gap = theme.colours(), question.card, theme.scaled(12)
    usual, most = (round(body.width() * (1 - share)) - gap for share in (HISTORY_SHARE, LEAST_HISTORY_SHARE))
    for size in HEADLINE_SIZES:
        metrics = QFontMetrics(font := theme.font(size, bold=True))
        if (needed := metrics.horizontalAdvance(card.headline) + 2) <= usual:
            break
    words = QRect(body.left(), body.top(), min(max(needed, usual), most), theme.scaled(32))
    # A headline ends with its figure, which matters more than the middle of a name.
    _write(painter, words, metrics.elidedText(card.headline, Qt.TextElideMode.ElideMiddle, most), font, colours.text)
    caption = QRect(body.left(), words.bottom(), body.width(), body.height() - words.height())
    _write(painter, caption, card.caption, theme.font(), colours.muted)
    box = QRectF(words.right() + gap, body.top(), body.width() - words.width() - gap - 2, words.height())
    _paint_history(painter, box, card.history, colours.accent if card.trades and not card.ending else colours.bars)


def _paint_history(painter: QPainter, box: QRectF, history: Sequence[float], colour: str) -> None:
    if not history:
        return
    values = history if len(history) > 1 else [history[0], history[0]]
    middle, span = (min(values) + max(values)) / 2, max(max(values) - min(values), LEAST_HISTORY_SPAN)
    step = box.width() / (len(values) - 1)
    points = [
        QPointF(box.left() + at * step, box.center().y() - (value - middle) / span * (box.height() - 6))
        for at, value in enumerate(values)
    ]
    shade = QLinearGradient(box.topLeft(), box.bottomLeft())
    shade.setColorAt(0, theme.tint(colour, 0.3))
    shade.setColorAt(1, theme.tint(colour, 0))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(shade)
    painter.drawPolygon(QPolygonF([*points, box.bottomRight(), box.bottomLeft()]))
    painter.setBrush(QColor(colour))
    painter.drawEllipse(points[-1], 2.5, 2.5)
    pen = QPen(QColor(colour), 1.5)
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    painter.setPen(pen)
    painter.drawPolyline(QPolygonF(points))


def _paint_standing(painter: QPainter, foot: QRect, question: Question) -> None:
    colours, card, time = theme.colours(), question.card, now()
    status_colour = colours.peak if card.needs_settling(time) else colours.muted if card.ending else colours.accent
    rest = foot.adjusted(_pill(painter, foot, card.status(time), status_colour) + theme.SPACE, 0, 0, 0)
    colour = colours.muted if not card.profit else colours.buy_text if card.profit > 0 else colours.sell_text
    _write(painter, rest, card.profit_text, theme.font(), colour, RIGHT)


def _pill(painter: QPainter, area: QRect, text: str, colour: str) -> int:
    """Draw a status on a tinted ground at the left of `area`, and return its width."""
    font = theme.font(theme.SMALL_SIZE)
    pill = QRect(area.left(), area.top(), QFontMetrics(font).horizontalAdvance(text) + area.height(), area.height())
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.tint(colour, 0.16))
    painter.drawRoundedRect(pill, area.height() / 2, area.height() / 2)
    _write(painter, pill, text, font, colour, Qt.AlignmentFlag.AlignCenter)
    return pill.width()


def _write(painter: QPainter, area: QRect, text: str, font: QFont, colour: str, side: Qt.AlignmentFlag = LEFT) -> None:
    painter.setFont(font)
    painter.setPen(QColor(colour))
    painter.drawText(area, side, QFontMetrics(font).elidedText(text, Qt.TextElideMode.ElideRight, area.width()))


def _paragraph(painter: QPainter, first: QRect, text: str, font: QFont, colour: str, most: int) -> int:
    """Wrap text onto at most `most` lines, from the area of the `first`, and return how many it took."""
    lines = 0
    while text and lines < most:
        layout = QTextLayout(text, font)
        layout.beginLayout()
        line = layout.createLine()
        line.setLineWidth(first.width())
        layout.endLayout()
        # Qt counts in UTF-16, where an emoji is two letters.
        shown = text.encode("utf-16-le", "surrogatepass")[: 2 * line.textLength()].decode("utf-16-le", "replace")
        shown = text if lines == most - 1 else shown
        _write(painter, first.translated(0, lines * first.height()), shown.rstrip(), font, colour)
        text, lines = text[len(shown) :], lines + 1
    return lines
