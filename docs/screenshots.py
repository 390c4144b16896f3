"""Redraws the manual's pictures from the demos."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import sync_playwright
from PySide6.QtCore import QSettings
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QApplication

from clum_gui import sources
from clum_gui.app import wait_until_settled
from clum_gui.runtime.interpreter import tune_interpreter
from clum_gui.shell.window import MainWindow
from clum_gui.shell.wiring import Models
from core import Market
from core.room.room import Room
from core.room.server import RoomServer
from tests.core.room.browsing import Phone, launch

PHONE_GAP = 24


def state_a_belief(models: Models) -> None:
    models.ticket.edit(is_forecast=True, belief="quartiles:77.5,80,82.5", stake="1500")


PICTURES: dict[str, tuple[str, str, str, Callable[[Models], object] | None]] = {
    "market.png": ("weather", "Market", "dark", state_a_belief),
    "election.png": ("election", "Market", "dark", None),
    "names.png": ("trending", "Market", "light", None),
    "search.png": ("weather", "Search", "light", lambda models: models.lesson.playback.show(8)),
    "oracle.png": ("weather", "Oracle", "dark", None),
    "two-sat.png": ("weather", "2-SAT", "light", None),
    "wish.png": ("features", "WISH", "dark", lambda models: models.wish.playback.show(7)),
    "compare.png": ("weather", "Compare", "light", None),
    "lab.png": ("weather", "Lab", "dark", lambda models: models.lab.demonstrate(20, 300, "depth")),
}


def phone_screens(folder: Path) -> list[bytes]:
    """Host three questions with simulated trades, and photograph a guest's phone on the list and on two of them."""
    terms = {"liquidity": 2000, "cash": 1000}
    markets = [
        Market.over_outcomes("Yes,No", title="Will we ship by March?", **terms),
        Market.over_range(55, 95, unit="°F", prior="normal:75,7", title="Friday's high", **terms),
        Market.over_outcomes("Red,Green,Blue,Gold", title="Which house wins?", **terms),
    ]
    for number, (market, result) in enumerate(zip(markets, ("Yes", 78, "Gold"), strict=True)):
        with market:
            market.simulate(40, seed=2, result=result, informed=20, signal_noise=2)
            market.save_as(folder / f"{number}.clum")
    with Room.create(folder / "class.room", "Simulated class") as room, sync_playwright() as driver:
        room.share(*sorted(folder.glob("*.clum")))
        with RoomServer(room, port=0) as server:
            phone = Phone(launch(driver), device_scale_factor=1.25).join(server.join_url, "Guest")
            (yes := phone.page.get_by_role("link", name="Yes")).wait_for()
            screens = [phone.page.screenshot()]
            yes.tap()
            phone.figures()
            screens.append(phone.page.screenshot())
            phone.page.emulate_media(color_scheme="dark")
            phone.open("Friday's high")
            phone.choose_mode("Buy")
            phone.figures()
            return [*screens, phone.page.screenshot()]


def draw_phones() -> None:
    with tempfile.TemporaryDirectory() as folder:
        screens = [QImage.fromData(screen) for screen in phone_screens(Path(folder))]
    step = screens[0].width() + PHONE_GAP
    sheet = QImage(len(screens) * step - PHONE_GAP, screens[0].height(), QImage.Format.Format_ARGB32)
    sheet.fill(0)
    with QPainter(sheet) as painter:
        for place, screen in enumerate(screens):
            painter.drawImage(place * step, 0, screen)
    sheet.save(str(Path(__file__).with_name("phone.png")))


def main() -> None:
    draw_phones()
    tune_interpreter(application := QApplication(["screenshots", "-platform", "offscreen"]))
    for name, (demo, page, look, action) in PICTURES.items():
        with tempfile.TemporaryDirectory() as folder:
            settings = QSettings(str(Path(folder, "settings.ini")), QSettings.Format.IniFormat)
            window = MainWindow(sources.from_demo(demo), settings, look)
            window.show_page(page)
            window.show()
            wait_until_settled(window)
            if action is not None:
                action(window.models)
                wait_until_settled(window)
            window.grab().save(str(Path(__file__).with_name(name)))
            window.close_without_asking()
            settings.sync()
    application.quit()


if __name__ == "__main__":
    main()
