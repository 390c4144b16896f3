"""The oracle of a Boolean market, which has no tree: the steps of its variable elimination."""

import math

from clum_gui.charts.series import ChartCard
from clum_gui.trading.market import MarketModel
from clum_gui.widgets.redraws import Redraw
from core.kinds.events import BooleanBook
from core.ledger import State
from core.views import formatting
from core.views.chart import Chart, Series
from core.views.kinds.events.view import event_space

TITLE = "The Boolean oracle: events are eliminated one at a time"


class EliminationPanel(ChartCard):
    def __init__(self, market: MarketModel) -> None:
        super().__init__(TITLE)
        following = Redraw(self, lambda: self.display(_chart(market.state)), most_per_second=2)
        market.changed.connect(following.request)
        following.request()


def _chart(state: State) -> Chart:
    if not isinstance(book := state.book, BooleanBook):
        return Chart("The oracle", "This kind of market has no oracle to show.")
    events = event_space(state).events
    most = formatting.exact_amount(book.top * state.terms.lot)
    peak = f"q_max = {most} on {formatting.count(book.top_count, 'outcome')}"
    tree = "The interval tree of Algorithm 4 shows here when a range or a named market is open."
    if not state.is_exact or (plan := book.sold.plan()) is None:
        notice = f"This market is too wide to eliminate, so CP-SAT found {peak}. {tree}"
        return Chart("The Boolean oracle: weighted MaxSAT", notice)
    if not (steps := plan.steps[:-1]):
        return Chart(TITLE, tree, empty="Nothing is sold yet. Buy a formula on the Market page, or press Simulate.")
    sizes = [math.prod(step.shape) for step in steps]
    return Chart(
        TITLE,
        f"Tables of at most {max(sizes):,} entries (width {plan.width}) stand in for "
        f"{formatting.count(state.space.size, 'outcome')}, and give {peak}. A table grows "
        f"when formulas tie its event to others. {tree}",
        "Event, in the order of elimination; + is a step of a running count",
        range(len(steps)),
        [Series("Entries in its table", "accent", sizes, "bars")],
        labels=[events[step.variable - 1] if 0 < step.variable <= len(events) else "+" for step in steps],
        y_text=lambda entries: formatting.compact(entries) if entries == int(entries) else "",
        y_name="Entries",
    )
