"""The logarithmic market scoring rule: C = L log(sum of w exp(q / L)). It has one rate, and needs no solver."""

import math
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np

from core.makers.maker import Maker, Root
from core.makers.rates import Floats, Integers, Rates
from core.makers.summary import Summary
from core.support.units import Lots

_TAIL_WEIGHTS = np.array([0.0, 1.0])


class Lmsr(Maker):
    """Hanson's maker. An outcome's price is proportional to its mass times `exp(q / L)`, and C is never above q_max."""

    name, title = "lmsr", "LMSR"

    def __init__(self, liquidity: Fraction) -> None:
        super().__init__(liquidity)
        self.rates = Rates(np.array([0, 1 / self.liquidity]))
        self.least_reserve = math.log(sys.float_info.min) * self.liquidity

    def loss_bound(self, rarest: float) -> float:
        return -math.log(rarest)

    def lowest_reserve(self, rarest: float) -> float:
        return self.liquidity * math.log(rarest)

    def depth_at_peak(self, root: Root) -> float:
        return self.liquidity

    def scaled_anchor(self, factor: Fraction) -> Decimal | None:
        return None if self.anchor is None else Decimal(float(Fraction(self.anchor) * factor))

    def _adopt(self, anchor: Decimal) -> None:
        self.offset = float(anchor)

    def _anchor_at(self, root: Root, summary: Summary) -> float:
        return self.offset + (root.top - summary.top) + (root.gap - self.solve(summary).gap)

    def solve(self, summary: Summary, start: float | None = None) -> Root:
        weight = self.weigh(Root(summary.top, 0.0, math.nan), summary, 0)
        return Root(summary.top, self.liquidity * math.log(weight / summary.mass), math.nan)

    def log_marginals(self, reserves: Floats) -> Floats:
        return reserves / -self.liquidity

    def log_weight(self, root: Root, drop: Lots) -> float:
        return -drop / self.liquidity

    def log_weights(self, root: Root, drops: Floats | Integers, drop: Lots = 0) -> Floats:
        return drops / -self.liquidity

    def tail_weights(self, root: Root, drop: Lots = 0) -> tuple[float, Floats]:
        return 0.0, _TAIL_WEIGHTS
