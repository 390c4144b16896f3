"""Redraws the manual's pictures from the demos."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication

from clum_gui import sources
from clum_gui.app import wait_until_settled
from clum_gui.runtime.interpreter import tune_interpreter
from clum_gui.shell.window import MainWindow
from clum_gui.shell.wiring import Models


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


def main() -> None:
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
