"""Algorithm 4 on the open market's own tree."""

import math
from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QCheckBox, QWidget

from clum_gui import theme
from clum_gui.charts.legend import Legend
from clum_gui.charts.plot import Canvas, Plot, pen
from clum_gui.paper.oracle.model import OracleModel
from clum_gui.paper.oracle.tree_view import FIELDS, PlacedNode, TreeView
from clum_gui.widgets.controls import Card, Figure, Label, Line, column, named, row
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.scaling import follow_scale, hide_while_presenting
from clum_gui.widgets.steps import Steps
from clum_gui.widgets.transport import Transport
from core.formats import Cell, Sheet
from core.kinds.ranges import Move, Node, RangeSpace, Survey, column_edges
from core.makers import Count
from core.support import Lots, as_decimal
from core.views import formatting
from core.views.hosting.ruled_out import RULED_OUT
from core.views.kinds.ranges.picture import is_stretch_ruled_out, ruled_out_spans
from core.views.kinds.ranges.sheets import place_cell, shares_sheet

WHOLE, THREE = ("The tree",), ("Left of the range", "The range", "Right of the range")
STEPS = {
    Move.BEFORE: ("Start from a tree with a node for each stretch of equal q.", WHOLE),
    Move.SPLIT_AT_START: ("Split where the range starts, cutting a piece if need be.", (THREE[0], "The rest")),
    Move.SPLIT_AT_STOP: ("Split where it ends. The middle tree is the range.", THREE),
    Move.UPDATE: ("Add the shares at that tree's root alone. Its lazy add owes them to every node below.", THREE),
    Move.MERGE_LEFT: (
        "Merge the first two. A lazy add moves down only where the merge passes.",
        ("Left, and the range", THREE[2]),
    ),
    Move.MERGE_RIGHT: (
        "Merge the third. The root's max_val is now q_max, unless news has ruled that outcome out.",
        WHOLE,
    ),
}
"""Each move has words for what is done, and the names of the trees that it leaves."""
STRIP_HEIGHT = 88
LONGEST_KEY = 24
HINT = "Point at a node to light its range. Click a node to open or close it."


class OraclePanel(QWidget):
    def __init__(self, model: OracleModel) -> None:
        super().__init__()
        self._model = model
        self.lit: PlacedNode | None = None
        self.pieces = Figure("Pieces k", "One node for each stretch of outcomes between two end points.")
        self.tree_height = Figure("Height", "The longest path from the root.")
        self.touched = Figure("Nodes touched", "The nodes that the last purchase has written, up to this step.")
        self.logarithm = Figure("log2 k", "A purchase touches a number of nodes proportional to this.")
        self.transport = Transport(model.playback, "step")
        self.steps = Steps("Algorithm 4: a purchase", [text for text, _ in STEPS.values()])
        self.follows = named(QCheckBox("Open every touched node"), "Open every touched node")
        self.caption, self.readout, self.legend = Line(role="caption"), Line(HINT, "caption"), Legend()
        self.tree, self.strip = TreeView(), Plot("Shares sold, with the node's range lit")
        self.strip.export.axis_titles = "Outcome", "Shares sold"
        self.tree.export.data, self.tree.export.legend = self._tree_sheet, self.legend
        self.tree.is_ruled_out = self._is_ruled_out
        follow_scale(self, lambda: self.strip.setFixedHeight(STRIP_HEIGHT))
        title = column(
            Label("The interval oracle", "figure"),
            self.caption,
            spacing=0,
        )
        heading = row(title, self.pieces, self.tree_height, self.touched, self.logarithm, spacing=3 * theme.SPACE)
        heading.setStretch(0, 1)
        top, drawing = Card(), Card()
        top.fill(heading, 4)
        controls = row(self.transport, self.legend, self.follows)
        drawing.fill(column(controls, self.tree, self.readout, self.strip, spacing=2), 4)
        layout = column(top, row(drawing, self.steps, spacing=4), spacing=4)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        hide_while_presenting(self, self.readout, self.follows)
        redraw = Redraw(self, self._draw)
        for signal in (model.changed, self.follows.toggled, self.strip.resized):
            signal.connect(redraw.request)
        model.market.changed.connect(Redraw(self, model.refresh, most_per_second=4).request)
        model.refresh()
        model.market.opened.connect(self.tree.close_all)
        self.tree.pointed.connect(self._light)

    def _draw(self) -> None:
        model, colours = self._model, theme.colours()
        if not model.frames:
            return
        frame, purchase = model.frame, model.purchase
        pieces = sum(tree.size for tree in frame.trees if tree)
        self.pieces.display(f"{pieces:,}")
        self.tree_height.display(str(max(tree.height for tree in frame.trees if tree)))
        self.touched.display(f"{len(frame.touched):,}")
        self.logarithm.display(f"{math.log2(pieces):.1f}")
        self.steps.light(model.playback.position if purchase else None)
        _, headings = STEPS[frame.move]
        if purchase is None:
            self.caption.setText("No trade has been made. Buy something on the Market page, or press Simulate.")
        else:
            added = f"{self._shares(purchase.lots)} shares to {self._span(purchase.start, purchase.stop)}"
            self.caption.setText(f"This market's own tree, as its last trade adds {added}")
        self.tree.opens_touched = self.follows.isChecked()
        self.tree.display(list(zip(headings, frame.trees, strict=True)), frame.touched, self._texts)
        remark = [("", "Key over max_val; (n) is n closed nodes")] if self.tree.is_compact else []
        if model.book.known is not None:
            remark.insert(0, (colours.line, RULED_OUT))
        if (top := model.book.top) < model.book.root.max_val:
            self.caption.setText(f"The root's max_val is on what news has ruled out, so q_max is {self._shares(top)}")
        self.legend.display((colours.accent, "Touched"), (colours.peak, "Lazy add"), *remark)
        self._draw_strip()

    def _draw_strip(self) -> None:
        book, purchase, colours = self._model.book, self._model.purchase, theme.colours()
        line, (start, stop), per_lot = book.line, book.line.likely, self._model.terms.shares_per_lot
        survey = Survey(book, column_edges(start, stop, max(1, int(self.strip.area.width()))), levels_only=True)
        highs, lows, edges = survey.highs().clip(min=0) * per_lot, survey.lows().clip(max=0) * per_lot, survey.edges
        low = float(lows.min())
        high = low + (float(highs.max()) - low or 1) * 1.1

        def shown(place: int) -> int:
            return min(max(place, start), stop) - start

        def paint(canvas: Canvas) -> None:
            canvas.bars(edges[:-1] - start, edges[1:] - start, lows, highs, colours.bars)
            canvas.grey_out((shown(first), shown(end)) for first, end in ruled_out_spans(book))
            if purchase is not None:
                canvas.curve((shown(purchase.start), shown(purchase.stop)), (low, low), pen(colours.accent, 6))
            if (lit := self.lit) is not None:
                canvas.bars(shown(lit.start), shown(lit.stop), low, high, theme.tint(colours.peak, 0.25))
                if lit.is_open:
                    canvas.bars(
                        shown(lit.node.key),
                        shown(lit.node.key + lit.node.width),
                        low,
                        high,
                        theme.tint(colours.peak, 0.7),
                    )

        places = line.axis.ticks(start, stop, 8) if isinstance(line, RangeSpace) else range(start, stop, 1 + stop // 7)
        ticks = [(shown(place) + 0.5, line.place_text(place)[:LONGEST_KEY]) for place in places]
        self.strip.display(
            (0, stop - start),
            (low, high),
            paint,
            data=partial(shares_sheet, book, self._model.terms.lot, (0, line.extent)),
            left=self.strip.value_ticks(low, high, formatting.compact),
            bottom=[tick for tick in ticks if tick[0] < 0.94 * (stop - start)],
        )

    @Slot(object)
    def _light(self, placed: PlacedNode | None) -> None:
        self.lit = placed
        self.strip.repaint_data()
        if placed is None:
            self.readout.setText(HINT)
            return
        node = placed.node
        subtree = f"subtree covers {self._span(placed.start, placed.stop)} in {formatting.count(node.size, 'piece')}."
        owed = f", of which {self._shares(placed.owed)} still wait in lazy adds above" if placed.owed else ""
        span, sold = self._span(node.key, node.key + node.width), self._shares(node.value + placed.owed)
        piece = f"{span} has {sold} shares sold{owed}."
        self.readout.setText(f"{piece} Its {subtree}" if placed.is_open else f"This closed {subtree}")

    def _is_ruled_out(self, placed: PlacedNode) -> bool:
        """An open node stands for its own piece, and a closed one for its whole subtree."""
        node = placed.node
        span = (node.key, node.key + node.width) if placed.is_open else (placed.start, placed.stop)
        return is_stretch_ruled_out(self._model.book, *span)

    def _texts(self, node: Node) -> list[str]:
        amounts = self._shares(node.value), self._shares(node.max_val)
        lazy_add = ("+" if node.lazy_add > 0 else "") + self._shares(node.lazy_add)
        key = self._model.book.line.place_text(node.key)[:LONGEST_KEY]
        return [key, *amounts, formatting.count(self._peak_count(node)), lazy_add]

    def _peak_count(self, node: Node) -> Count:
        """Count the outcomes at a node's peak. A vast count has reached an end, where a place is not one outcome."""
        line = self._model.book.line
        has_end = node.max_count > line.extent // 4
        return line.counted(node.max_count, has_first=has_end, has_last=has_end)

    def _tree_sheet(self) -> Sheet:
        """List the nodes that are drawn, for export. A closed node stands for its whole subtree."""
        line, lot = self._model.book.line, self._model.terms.lot

        def key(node: Node | None) -> Cell:
            return None if node is None else place_cell(line, node.key)

        rows: list[list[Cell]] = [["key", *FIELDS, "Left child", "Right child", "Nodes in subtree", "Touched"]]
        for node in (placed.node for placed in self.tree.placed):
            value, max_val, lazy_add = (as_decimal(lots * lot) for lots in (node.value, node.max_val, node.lazy_add))
            links, touched = (key(node.left), key(node.right)), "yes" if node.key in self.tree.touched else "no"
            rows.append([key(node), value, max_val, self._peak_count(node), lazy_add, *links, node.size, touched])
        return rows

    def _shares(self, lots: Lots) -> str:
        return formatting.exact_amount(lots * self._model.terms.lot)

    def _span(self, start: int, stop: int) -> str:
        return self._model.book.line.covering([(start, stop)]).text
