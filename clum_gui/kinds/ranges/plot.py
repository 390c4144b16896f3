"""A plot over a range market's outcomes: zoom, pan, the crosshair, and the selection that is the ticket's security."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QFontMetrics, QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QMenu

from clum_gui import theme
from clum_gui.charts.plot import Canvas, Plot, Ticks, pen
from clum_gui.kinds.ranges.model import RangeModel
from clum_gui.trading.news.controls import offer_news
from core.kinds.ranges import RangeSecurity, Span, covering, merge_spans, moved_spread
from core.views.kinds.ranges.picture import Picture, ruled_out_spans

GRIP_PIXELS = 6
TICK_PIXELS = 56
CLICK_PIXELS = 3
ZOOM_PER_NOTCH = 0.7
NOTCH = 120
KEY_PAN = 0.2
HELP = (
    "Drag the selection or its edges, or drag elsewhere to draw a new one. Scroll to zoom (faster with Ctrl); "
    "when zoomed, dragging pans and Shift+drag draws. Double-click to see everything. "
    "Keys: arrows move the selection, Shift+arrows resize it, + and − zoom, Ctrl+arrows pan, 0 resets. "
    "Right-click any chart, or press Shift+F10 on it, to export it or give news."
)

Drag = Callable[[float], None]
"""Follows the mouse, given where it is across the view."""


class RangePlot(Plot):
    """The base of a range market's two charts, which share one viewport and one selection."""

    def __init__(self, name: str, model: RangeModel) -> None:
        super().__init__(name, right_axis=True)
        self.model, self.view = model, model.viewport
        self._drag: Drag | None = None
        self._pressed_at: float | None = None
        self._before_click = ""
        self.setAccessibleDescription(HELP)
        self.view.hovered.connect(self.repaint_data)
        self.export.add_entries = self._offer_news

    def readout(self, outcome: int) -> str:
        """Return the crosshair's text, which goes below the outcome's own value."""
        raise NotImplementedError

    def picture(self) -> Picture:
        return self.model.picture(max(1, int(self.area.width())))

    def gap(self, picture: Picture) -> int:
        """Return the pixels between bars. Single outcomes stand apart once they are wide enough."""
        return int(self.area.width() / len(picture.highs) >= 5)

    def outcome_ticks(self) -> Ticks:
        """Place as many of the scale's ticks across the view as there is room to label."""
        axis, (start, stop) = self.model.axis, self.view.outcomes
        width_of = QFontMetrics(theme.font(theme.SMALL_SIZE)).horizontalAdvance
        label = partial(axis.tick_label, unit=self.model.market.state.terms.unit)
        widest = 0
        for _ in range(2):  # How many ticks fit depends on their labels, so the first choice only measures those.
            pitch = max(widest + theme.scaled(2 * theme.SPACE), theme.scaled(TICK_PIXELS))
            ticks = axis.ticks(start, stop, max(2, int(self.area.width() / pitch)))
            widest = max((width_of(label(index)) for index in ticks[:2] + ticks[-2:]), default=0)
        room = self.view.span * Fraction(widest + theme.SPACE) / Fraction(max(self.area.width(), 1))
        for end in (0, axis.size - 1):  # The ends mean more than their values, so they are always labelled.
            if start <= end < stop and width_of(label(end)) < widest + theme.scaled(4 * theme.SPACE):
                ticks = [*(tick for tick in ticks if abs(tick - end) >= room), end]
        overhang = max(0.0, widest / 2 - theme.scaled(theme.AXIS_WIDTH)) / max(self.area.width(), 1)
        placed = ((self.view.screen(index + Fraction(1, 2)), label(index)) for index in ticks)
        return [(place, text) for place, text in placed if overhang <= place <= 1 - overhang]

    def grey_out(self, canvas: Canvas, picture: Picture) -> None:
        spans = ruled_out_spans(picture.request.state.book)
        canvas.grey_out((self.view.screen(start), self.view.screen(stop)) for start, stop in spans)

    def shade_selection(self, canvas: Canvas, opacity: float) -> None:
        """Shade the selection's payoff: a plain security fills the plot's height, and a spread rises and falls."""
        if (security := self.model.selection) is not None:
            edges, zero, tops = self._payoff_shape(security)
            canvas.bars(edges[:-1], edges[1:], zero, tops, theme.tint(theme.colours().accent, opacity))

    def outline_selection(self, canvas: Canvas) -> None:
        """Draw a plain security's edges, with the grips to drag them by, or a spread's payoff."""
        security, accent, (low, high) = self.model.selection, theme.colours().accent, self.y_range
        if security is None:
            return
        if security.is_spread or security.legs:
            edges, _, tops = self._payoff_shape(security)
            canvas.steps(edges, tops, pen(accent, 2))
            return
        for span in security.spans:
            for edge in map(self.view.screen, span):
                canvas.upright(edge, pen(accent))
                canvas.curve((edge, edge), (low + 0.44 * (high - low), low + 0.56 * (high - low)), pen(accent, 4))

    def _payoff_shape(self, security: RangeSecurity) -> tuple[list[float], float, list[float]]:
        """Return the edges of a security's steps across the view, the height of no payoff, and each step's height."""
        (low, high), tiles = self.y_range, security.tiling(self.view.size)
        least, most = min(security.payoff_range[0], 0), max(security.payoff_range[1], 0)
        scale = (high - low) * (1 if security.is_plain else 0.8) / (most - least)
        edges = [self.view.screen(edge) for edge in (*(start for start, _, _ in tiles), self.view.size)]
        return edges, low - least * scale, [low + (payoff - least) * scale for _, _, payoff in tiles]

    def paint_overlay(self, canvas: Canvas) -> None:
        if (cursor := self.view.cursor) is None:
            return
        outcome, colours = self.view.outcome(cursor), theme.colours()
        centre = self.view.screen(outcome + Fraction(1, 2))
        canvas.upright(centre, pen(colours.muted, dashed=True))
        if self.underMouse() and self._drag is None:
            axis = self.model.axis
            heading = axis.scale.shown(axis.label(outcome), self.model.market.state.terms.unit)
            anchor = (1.06, 1) if cursor > 0.5 else (-0.06, 1)
            canvas.tag(cursor, self.y_range[0], f"{heading}\n{self.readout(outcome)}", colours.text, anchor, boxed=True)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn, haste = event.angleDelta(), 8 if event.modifiers() & Qt.KeyboardModifier.ControlModifier else 1
        if abs(turn.x()) > abs(turn.y()):
            self.view.pan(-turn.x() / NOTCH * KEY_PAN / 2)
        else:
            self.view.zoom(
                ZOOM_PER_NOTCH ** (haste * turn.y() / NOTCH), min(max(self._across(event.position().x()), 0), 1)
            )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed_at = event.position().x()
            self._drag = self._gesture(self._across(self._pressed_at), event.modifiers())[0]

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x, across = event.position().x(), self._across(event.position().x())
        if self._drag is None:
            self.viewport().setCursor(self._gesture(across, event.modifiers())[1])
        elif self._pressed_at is None or abs(x - self._pressed_at) > CLICK_PIXELS:
            self._pressed_at = None
            self._drag(across)
        self.view.hover(across if 0 <= across <= 1 else None)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        across = self._across(event.position().x())
        if self._pressed_at is not None and 0 <= across <= 1:
            self._before_click = self.model.ticket.typed.security
            self.model.select([(self.view.outcome(across), self.view.outcome(across) + 1)])
        self._drag = self._pressed_at = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._before_click:  # Its first click selected an outcome, which was not meant.
            self.model.ticket.edit(security=self._before_click)
        self._drag, self._pressed_at, self._before_click = None, None, ""
        self.view.reset()

    def leaveEvent(self, event: QEvent) -> None:
        self.view.hover(None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        side = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}.get(Qt.Key(event.key()), 0)
        selection = self.model.selection
        spans = selection.spans if selection else []
        stride = side * max(1, int(self.view.span / 100))
        if side and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.view.pan(side * KEY_PAN)
        elif side and selection and selection.is_spread:
            self._move_spread(selection, stride)
        elif (
            side and spans and event.modifiers() & Qt.KeyboardModifier.ShiftModifier and self._is_endless(spans[-1][1])
        ):
            self._move(spans[:-1], spans[-1], -stride)
        elif side and spans and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._resize(spans[:-1], spans[-1][0], max(spans[-1][1] + stride, spans[-1][0] + 1))
        elif side and spans:
            self._move(spans[:-1], spans[-1], stride)
        elif event.text() in ("+", "=", "-"):
            about = self.view.screen(Fraction(sum(spans[-1]), 2)) if spans else 0.5
            self.view.zoom(2 if event.text() == "-" else 0.5, about if 0 <= about <= 1 else 0.5)
        elif event.text() == "0":
            self.view.reset()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.model.ticket.submit()
        else:
            event.ignore()

    def _offer_news(self, menu: QMenu, point: QPoint | None) -> None:
        """Offer news of the selection or, for a click outside it, of everything from there on."""
        security = self.model.selection
        if point is not None and 0 <= (across := self._across(point.x())) <= 1:
            outcome = self.view.outcome(across)
            if security is None or not security.is_plain or not security.payoff(outcome):
                security = covering([(outcome, self.view.size)], self.model.axis)
        offer_news(menu, self, self.model.ticket, security)

    def _across(self, x: float) -> float:
        return (x - self.area.left()) / max(self.area.width(), 1)

    def _gesture(self, across: float, modifiers: Qt.KeyboardModifier) -> tuple[Drag, Qt.CursorShape]:
        """Return what a drag from here would do, and the cursor that shows it."""
        view, anchor = self.view, self.view.position(across)
        is_drawing = bool(modifiers & Qt.KeyboardModifier.ShiftModifier)
        selection = None if is_drawing or self.model.ticket.typed.is_forecast else self.model.selection
        if selection and selection.is_spread and selection.payoff(view.outcome(across)):
            return lambda to: self._move_spread(
                selection, round(view.position(to) - anchor)
            ), Qt.CursorShape.SizeAllCursor
        spans = selection.spans if selection and not selection.is_spread else []
        grip = GRIP_PIXELS / max(self.area.width(), 1)
        for span in spans:
            others, (left, right) = [other for other in spans if other != span], map(view.screen, span)
            if min(abs(across - left), abs(across - right)) <= min(grip, max((right - left) / 3, grip / 2)):
                fixed = span[1] if abs(across - left) < abs(across - right) else span[0]
                return self._resizing(others, fixed), Qt.CursorShape.SizeHorCursor
            # A selection that fills the view has no background to drag, so it gives way.
            if left < across < right and (left > 0 or right < 1):
                return self._moving(others, span, anchor), Qt.CursorShape.SizeAllCursor
        if is_drawing or view.is_whole:
            first = view.outcome(across)
            return (
                lambda to: self.model.select([(min(first, view.outcome(to)), max(first, view.outcome(to)) + 1)]),
                Qt.CursorShape.CrossCursor,
            )
        return lambda to: view.show(anchor - Fraction(to) * view.span, view.span), Qt.CursorShape.OpenHandCursor

    def _resizing(self, others: list[Span], fixed: int) -> Drag:
        return lambda to: self._resize(others, fixed, round(self.view.position(to)))

    def _moving(self, others: list[Span], span: Span, anchor: Fraction) -> Drag:
        return lambda to: self._move(others, span, round(self.view.position(to) - anchor))

    def _resize(self, others: list[Span], fixed: int, edge: int) -> None:
        edge = min(max(edge, 0), self.view.size)
        if edge != fixed:
            self.model.select(merge_spans([*others, (min(fixed, edge), max(fixed, edge))]))

    def _move(self, others: list[Span], span: Span, distance: int) -> None:
        """Move a span. An end that runs out of sight stays there, so that `>=100` becomes `>=95`, not `95..4e16`."""
        (start, stop), size = span, self.view.size
        if self._is_endless(start) and not self._is_endless(stop):
            moved = start, min(max(stop + distance, start + 1), size)
        elif self._is_endless(stop):
            moved = start if self._is_endless(start) else min(max(start + distance, 0), stop - 1), stop
        else:
            distance = min(max(distance, -start), size - stop)
            moved = start + distance, stop + distance
        self.model.select(merge_spans([*others, moved]))

    def _move_spread(self, spread: RangeSecurity, distance: int) -> None:
        self.model.ticket.edit(security=moved_spread(spread, distance, self.model.axis))

    def _is_endless(self, edge: int) -> bool:
        first, stop = self.view.outcomes
        return edge in (0, self.view.size) and not first <= edge <= stop
