"""The stops of the guided tour, in the paper's order."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from clum_gui.kinds.events.model import EventsModel
from clum_gui.kinds.names.model import NamesModel
from clum_gui.paper.compare.model import View
from clum_gui.shell.tour import slides
from clum_gui.shell.wiring import Models
from core.ledger import State
from core.views.ticket import Mode


class Stop(NamedTuple):
    """One stop of the tour: what it says, and the demo and page that it says it over."""

    title: str
    text: str
    demo: str
    page: str = "Market"
    order: tuple[str, str] | None = None
    """This is the security and the shares to put on the ticket."""
    action: Callable[[Models], object] = lambda models: None
    maker: str = "clum"
    slide: Callable[[State], QWidget] | None = None
    """This makes a slide to show in place of the page."""
    points_at: tuple[str, ...] = ()
    """These are the accessible names of the widgets that show the stop's claim, which are ringed."""


def fill_ticket(models: Models, security: str, shares: str) -> None:
    models.ticket.edit(security=security, amount=shares, mode=Mode.SHARES, selling=False, limit="")


def _buy_once(models: Models) -> None:
    if not models.market.present.account(models.ticket.trader).open_positions():
        models.ticket.submit()


def _show_the_count(models: Models) -> None:
    """Part of the way through, the price counts only some of the clauses, and the two counts would differ."""
    models.reduction.playback.show(models.reduction.playback.last)


def _show_the_search(models: Models) -> None:
    models.lesson.refresh()
    models.lesson.playback.show(models.lesson.playback.last)


def _run_an_experiment(models: Models) -> None:
    models.lab.demonstrate(runs=8, trades=150, match="loss")


STOPS = (
    Stop(
        "The problem",
        "Efficiency of Constant Log Utility Market Makers, by Papireddygari, Wang, Waggoner and Pennock (AAMAS 2026), "
        "asks how hard this maker's prices are to compute.",
        "weather",
        slide=slides.problem,
    ),
    Stop(
        "The invariant and the price",
        "These two lines are all of CLUM. With a prior, its weights take the place of 1/N.",
        "weather",
        slide=slides.equations,
    ),
    Stop(
        "A maker with constant log utility",
        "The bars are q, the shares sold on each outcome. The maker keeps the mean of log(C − q) constant, so an "
        "outcome's price rises as its bar nears the dashed line, C(q).",
        "weather",
        order=("68..72", "500"),
    ),
    Stop(
        "Its loss is bounded by a constant",
        "That order has just been bought, for the rise in C(q). C(q) always stays above the peak, so the maker's "
        "risk, top right, never reaches C0, however many outcomes there are.",
        "weather",
        order=("68..72", "500"),
        action=_buy_once,
    ),
    Stop(
        "Algorithm 1: pricing is as hard as counting",
        "The ringed numbers agree: one counts the solutions of the formula on the left, and the other comes from a "
        "single CLUM price. Counting is thought to have no fast method (it is #P-hard), so nor has pricing. "
        "F6 shows how.",
        "weather",
        "2-SAT",
        action=_show_the_count,
        points_at=("Count from the price", "Direct count"),
    ),
    Stop(
        "Algorithms 2 and 3: a few guesses get close to the price",
        "Every price follows from one number, C(q). In the ringed chart each dot is a guess at it. Random samples say "
        "“too high” or “too low”, which halves the blue range, until a guess lands in the gold band round the exact "
        "answer. F6 shows how.",
        "weather",
        "Search",
        action=_show_the_search,
        points_at=("The bounds",),
    ),
    Stop(
        "Algorithm 4: the oracle for intervals",
        "For ranges the oracle is a balanced tree with lazy adds. A purchase splits it twice, updates one root and "
        "merges it again, in log time.",
        "weather",
        "Oracle",
        action=lambda models: models.oracle.replay(),
    ),
    Stop(
        "An election: 50 states and DC",
        "The paper's security: exactly two states that begin with M. Few formulas overlap here, so eliminating one "
        "state at a time prices it exactly. The maker is LMSR, for a reason that is two stops on.",
        "election",
        order=("exactly(2, MA, MD, ME, MI, MN, MO, MS, MT)", "100"),
        action=lambda models: models.of(EventsModel).set_given(""),
        maker="lmsr",
    ),
    Stop(
        "Conditional prices",
        "One market holds every correlation. Given that PA is won, the swing lifts the other states and the total. "
        "The tiles now show those conditional prices.",
        "election",
        order=("PA", "100"),
        action=lambda models: models.of(EventsModel).set_given("PA"),
        maker="lmsr",
    ),
    Stop(
        "The same crowd fails under CLUM",
        "In the ringed chart LMSR's error falls as the crowd trades, and CLUM's ends near where it began.",
        "election",
        maker="lmsr",
        slide=slides.crowd,
        points_at=(slides.EVIDENCE,),
    ),
    Stop(
        "WISH: the appendix's estimate",
        "Random parity constraints thin out the outcomes. The heaviest survivors, inside a security and outside it, "
        "add up to an estimate of its price.",
        "features",
        "WISH",
        action=lambda models: models.wish.demonstrate("Offline | Voice", "paper"),
    ),
    Stop(
        "Outcomes added on the fly",
        "The loss does not depend on the number of outcomes, so the list can grow for ever. A new term has just "
        "been split from Other, and C(q) and every other price are as they were. Ctrl+R lets traders invent more.",
        "trending",
        action=lambda models: models.of(NamesModel).add(f"new term {models.market.state.space.size}", "50%"),
    ),
    Stop(
        "Outcomes taken away by news",
        "In the ringed chart the blue bars keep the proportions of the grey ones, and the purple bars do not.",
        "trending",
        slide=slides.withdrawal,
        points_at=(slides.EVIDENCE,),
    ),
    Stop(
        "Infinitely many outcomes",
        "With a prior in place of equal weights, a range needs no upper end. Option spreads can be traded at any "
        "strike, each as a ladder of ranges.",
        "stock",
        order=("butterfly(100, 115, 130)", "50"),
    ),
    Stop(
        "Beside LMSR",
        "At the same depth LMSR's worst loss grows as log N, and CLUM's does not. In return, a narrow security "
        "reaches a price of 1 much sooner.",
        "weather",
        "Compare",
        action=lambda models: models.compare.choose(View.LOSS),
    ),
    Stop(
        "It is Uniswap's curve",
        "Read C(q) − q as a pool's reserves, and constant log utility is a constant product. With two outcomes, the "
        "ticket's trade is a swap along x · y = k.",
        "coin",
        "Compare",
        order=("Tails", "800"),
        action=lambda models: models.compare.choose(View.POOL),
    ),
    Stop(
        "What the paper shows",
        "The ringed figures show it: a tiny part of the outcomes is sampled, and the estimate is almost exact.",
        "weather",
        slide=slides.results,
        points_at=(slides.EVIDENCE,),
    ),
    Stop(
        "Does it learn what traders know?",
        "The paper stops at prices. In the Lab, the same simulated traders meet each maker, and their prices are "
        "scored against the truth.",
        "weather",
        "Lab",
        action=_run_an_experiment,
    ),
    Stop(
        "What the Lab found",
        "In the ringed chart CLUM's bar is three times LMSR's for one number. For 51 answers it is far taller still.",
        "weather",
        "Lab",
        slide=slides.findings,
        points_at=(slides.EVIDENCE,),
    ),
)
