"""Where each team and game goes on the picture of a draw.

A game's box is level with the gap between its two sides. No two games share a gap, so where width is short the rounds
can slide over one another without a box being hidden. A tall draw is cut into two or four blocks that face each other,
with the games that join them in a row beneath.
"""

from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, QSize

from clum_gui import theme
from core.kinds.brackets import Draw, Game
from core.views.kinds.brackets.picture import Region
from core.views.kinds.brackets.scene import Spot

LEAST_ROW, GOOD_ROW, TALLEST_ROW = 13, 16, 30
NARROWEST_BOX, GOOD_BOX, WIDEST_BOX = 76, 96, 170
LEAST_STEP, GAP, HEADING = 6, 6, 16
MOST_ROWS = 20
"""A block with no more rows than this is never cut."""


class Link(NamedTuple):
    """The line along which a winner goes on to a game."""

    source: Spot
    game: Game
    points: list[QPointF]


class DrawLayout:
    """One part of a draw, fitted to a size. If that is less than `least_size`, it is laid out at the least size."""

    def __init__(self, draw: Draw, part: Region, size: QSize) -> None:
        self._draw, self._games = draw, {game.number for game in part.games}
        self.boxes: dict[Spot, QRectF] = {}
        self.links: list[Link] = []
        self.headings: list[tuple[Spot, QRectF]] = []
        """The room above each block, with the game that the block leads up to."""
        self.columns: dict[int, QRectF] = {}
        """The room above each round, if there is one block and its rounds stand apart."""
        top = Spot(game=part.games[-1])
        blocks = self._cut(top, size)
        rows = max(len(self._leaves(block)) for block in blocks) + (1.4 if len(blocks) > 1 else 0)
        heading = theme.scaled(HEADING)
        self.least_size = QSize(self._least_width(blocks), round(rows * theme.scaled(LEAST_ROW)) + heading)
        size = size.expandedTo(self.least_size)
        self.row = min((size.height() - heading) / rows, theme.scaled(TALLEST_ROW))
        width, height = size.width() / len(blocks), self.row * (rows if len(blocks) == 1 else rows - 1.4)
        above = heading + (size.height() - heading - rows * self.row) / 2
        for at, block in enumerate(blocks):
            area = QRectF(at * width, above, width, height).adjusted(GAP / 2, 0, -GAP / 2, 0)
            self._place_block(block, area, is_mirrored=at % 2 == 1, is_alone=len(blocks) == 1)
        if len(blocks) > 1:
            self._place_joins(top, blocks, width, above + height + 0.8 * self.row)

    def spot_at(self, point: QPointF) -> Spot | None:
        return next((spot for spot, box in self.boxes.items() if box.adjusted(0, -1, 0, 1).contains(point)), None)

    def neighbour(self, spot: Spot, across: int, down: int) -> Spot:
        """Find the box that an arrow key leads to. Up and down keep to a column, and left and right follow a line."""
        centre = self.boxes[spot].center()

        def distance(other: Spot) -> tuple[bool, float]:
            away = self.boxes[other].center() - centre
            along, aside = (away.x() * across, away.y()) if across else (away.y() * down, away.x())
            is_linked = any({link.source, Spot(game=link.game)} == {spot, other} for link in self.links)
            return not (across and is_linked), along + (1 if across else 50) * abs(aside)

        ahead = [
            other
            for other, box in self.boxes.items()
            if QPointF.dotProduct(box.center() - centre, QPointF(across, down)) > 1
        ]
        return min(ahead, key=distance, default=spot)

    def _sides(self, spot: Spot) -> list[Spot]:
        if (game := spot.game) is None or game.number not in self._games:
            return []
        sides = zip((game.start, game.middle), game.feeders, strict=True)
        return [Spot(team) if feeder is None else Spot(game=self._draw.games[feeder]) for team, feeder in sides]

    def _leaves(self, spot: Spot) -> list[Spot]:
        return [leaf for side in self._sides(spot) for leaf in self._leaves(side)] or [spot]

    def _rounds(self, spot: Spot) -> set[int]:
        sides = self._sides(spot)
        return {spot.game.round}.union(*map(self._rounds, sides)) if spot.game and sides else set()

    def _least_width(self, blocks: list[Spot]) -> int:
        steps = max(len(self._rounds(block)) for block in blocks) - 1
        return len(blocks) * (theme.scaled(2 * NARROWEST_BOX) + steps * LEAST_STEP + 2 * GAP)

    def _cut(self, top: Spot, size: QSize) -> list[Spot]:
        """Halve the blocks until their rows are tall enough, or there is no width for more."""
        blocks = [top]
        while len(blocks) < 4 and all(map(self._sides, blocks)):
            rows = max(len(self._leaves(block)) for block in blocks)
            halves = [side for block in blocks for side in self._sides(block)]
            is_tall_enough = (rows + 2) * theme.scaled(GOOD_ROW) <= size.height()
            if is_tall_enough or (rows <= MOST_ROWS and len(blocks) > 1) or self._least_width(halves) > size.width():
                break
            blocks = halves
        return blocks

    def _place_block(self, block: Spot, area: QRectF, *, is_mirrored: bool, is_alone: bool) -> None:
        rounds, leaves = sorted(self._rounds(block)), self._leaves(block)
        count, pitch, height = len(rounds), area.height() / len(leaves), self.row - max(1.5, self.row / 8)
        width = min((area.width() - count * 2 * GAP) / (count + 1), theme.scaled(WIDEST_BOX))
        is_apart = width >= theme.scaled(NARROWEST_BOX * 1.4)
        if is_apart:
            first = step = (area.width() - width) / max(count, 1)
        else:
            spare = area.width() - GAP - theme.scaled(2 * GOOD_BOX)
            slide = min(max(spare, (count - 1) * LEAST_STEP), (count - 1) * 3 * GAP)
            width = min((area.width() - GAP - slide) / 2, theme.scaled(WIDEST_BOX * 0.75))
            first = width + GAP
            step = (area.width() - first - width) / max(count - 1, 1)

        def point(x: float, y: float) -> QPointF:
            return QPointF(area.right() - x if is_mirrored else area.left() + x, y)

        def place(spot: Spot) -> tuple[float, float]:
            if spot.game and (sides := self._sides(spot)):
                x = first + step * rounds.index(spot.game.round)
                y = area.top() + pitch * leaves.index(self._leaves(sides[1])[0])
                for side in sides:
                    from_x, from_y = place(side)
                    before = x - (step if x > first else first)
                    turn = (
                        before
                        + width
                        + (min(x - before, 2 * GAP) / 2 if x < before + width else (x - before - width) / 2)
                    )
                    corners = (from_x + width, from_y), (turn, from_y), (turn, y), (x + width / 2, y)
                    self.links.append(Link(side, spot.game, [point(*corner) for corner in corners]))
                if is_apart and is_alone:
                    self.columns[spot.game.round] = QRectF(area.left() + x, area.top() - heading, width, heading)
            else:
                x, y = 0, area.top() + pitch * (leaves.index(spot) + 0.5)
            self.boxes[spot] = QRectF(point(x, y - height / 2), point(x + width, y + height / 2)).normalized()
            return x, y

        heading = theme.scaled(HEADING)
        place(block)
        if not is_alone:
            self.headings.append((block, QRectF(area.left(), area.top() - heading, area.width(), heading)))

    def _place_joins(self, top: Spot, blocks: list[Spot], block_width: float, y: float) -> None:
        """Put the games between blocks in a row beneath them."""
        width = min(theme.scaled(WIDEST_BOX), block_width - 2 * GAP)

        def place(spot: Spot, first: int, count: int) -> None:
            if spot in blocks or spot.game is None:
                return
            x = (first + count / 2) * block_width
            self.boxes[spot] = QRectF(x - width / 2, y - self.row / 2, width, self.row)
            for at, side in enumerate(self._sides(spot)):
                place(side, first + at * count // 2, count // 2)
                start = self.boxes[side].center()
                self.links.append(Link(side, spot.game, [start, QPointF(x, start.y()), QPointF(x, y)]))

        place(top, 0, len(blocks))
