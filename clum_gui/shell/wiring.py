"""All the models of one window, wired together."""

from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QObject, QSettings

from clum_gui import sources
from clum_gui.home.model import QuestionsModel
from clum_gui.kinds.model import KindModel
from clum_gui.kinds.registry import KINDS, kind_of
from clum_gui.lab.model import LabModel
from clum_gui.paper.compare.model import CompareModel
from clum_gui.paper.oracle.model import OracleModel
from clum_gui.paper.search.lesson import LessonModel
from clum_gui.paper.search.model import SearchModel
from clum_gui.paper.two_sat.model import ReductionModel
from clum_gui.paper.wish.model import WishModel
from clum_gui.room.model import RoomModel
from clum_gui.trading.accounts.model import AccountsModel
from clum_gui.trading.accounts.orders import OrdersModel
from clum_gui.trading.crowd.copies import CopiesModel
from clum_gui.trading.crowd.play import PlayModel
from clum_gui.trading.crowd.simulation import SimulationModel
from clum_gui.trading.history.timeline import TimelineModel
from clum_gui.trading.market import MarketModel, OpenedMarket
from clum_gui.trading.news.model import NewsModel
from clum_gui.trading.quotes import BoardModel
from clum_gui.trading.ticket.model import TicketModel

Model = TypeVar("Model", bound=KindModel)


class Models:
    """One window's models. Each hears of a change before those made later, so it comes after those that it reads."""

    def __init__(self, opened: OpenedMarket, settings: QSettings, folder: Path, parent: QObject) -> None:
        self.questions = QuestionsModel(settings, folder, parent)
        self.market = MarketModel(opened, parent)
        self.ticket = TicketModel(self.market)
        self.board = BoardModel(self.market)
        self.accounts = AccountsModel(self.ticket)
        self.orders = OrdersModel(self.ticket)
        self.news = NewsModel(self.ticket, sources.calls_of)
        self.search = SearchModel(self.market)
        self.copies = CopiesModel(self.ticket)
        self.simulation = SimulationModel(self.copies)
        self.play = PlayModel(self.simulation)
        self.timeline = TimelineModel(self.ticket)
        self._kinds = {kind.model: kind.model(self.ticket, self.board) for kind in KINDS}
        self.lab = LabModel(self.market)
        self.lesson = LessonModel(self.search)
        self.oracle = OracleModel(self.market)
        self.reduction = ReductionModel(parent)
        self.wish = WishModel(self.ticket)
        self.compare = CompareModel(self.ticket)
        self.room = RoomModel(self.market, settings, self.questions.folder)

    def kind(self) -> KindModel:
        """Return the model for the open market's kind."""
        return self._kinds[kind_of(self.market.state.space)]

    def of(self, kind: type[Model]) -> Model:
        """Return the model of one kind, whether or not the open market is of that kind."""
        model = self._kinds[kind]
        assert isinstance(model, kind)
        return model
