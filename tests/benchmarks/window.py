"""The window's speed. Each measurement is a process of its own, which prints its figures in seconds."""

import os
import statistics
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

from core.market.hosted import HostedMarket

STALL_SECONDS = 10
SOAK_SECONDS = 600


def empty_window():
    import pyqtgraph

    application, plot = pyqtgraph.mkQApp(), pyqtgraph.PlotWidget()
    plot.resize(1280, 720)
    plot.show()
    application.processEvents()
    plot.grab()


def many_names():
    from clum_gui.trading.market import OpenedMarket
    from core import Market

    market = Market.over_outcomes("a, b", open=True, liquidity=5000, cash=2500)
    for number in range(100_000):
        market.add_outcome(f"term {number}")
    return OpenedMarket(HostedMarket(market._store))


def filled_window(demo, folder, *, in_file=False):
    from clum_gui import app

    opened = many_names() if demo == "names" else app.sources.from_demo(demo)
    if in_file:
        opened.live.save_as(Path(folder, "market.clum"))
    app.tune_interpreter(app.QApplication([]))
    window = app.MainWindow(opened, app.QSettings(str(Path(folder, "settings.ini")), app.QSettings.Format.IniFormat))
    window.show()
    app.wait_until_settled(window)
    window.grab()
    return window


def redraws(window):
    """Zooms from the whole axis down to single outcomes, panning at each depth, and paints both charts each time."""
    from PySide6.QtWidgets import QApplication

    charts, view, seconds = window.market_page.charts, window.models.kind().viewport, []
    view.blockSignals(True)  # Or the panel would also redraw itself.
    while view.span > 10:
        for move in (lambda: view.zoom(0.6, 0.55), lambda: view.pan(0.1), lambda: view.pan(-0.1)):
            began = time.perf_counter()
            move()
            charts.redraw()
            QApplication.processEvents()
            seconds.append(time.perf_counter() - began)
    depths = [statistics.median(seconds[at : at + 3]) for at in range(0, len(seconds), 3)]
    return statistics.median(seconds), max(depths)


def stalls(window, dock):
    """The gaps between the ticks of a one-millisecond timer: the longest, and the trades made in each second."""
    from PySide6.QtCore import QEventLoop, Qt, QTimer

    window.market_page.reveal(dock)
    simulation, ticks, loop = window.models.simulation, [], QEventLoop()
    heartbeat = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
    heartbeat.timeout.connect(lambda: ticks.append(time.perf_counter()))
    heartbeat.start()
    simulation.set_speed("Flat out")
    simulation.toggle()
    opening = len(window.models.market.state.trades)
    QTimer.singleShot(STALL_SECONDS * 1000, loop.quit)
    loop.exec()
    assert simulation.is_running
    gaps = sorted(later - earlier for earlier, later in pairwise(ticks))
    return gaps[-1], gaps[len(gaps) * 99 // 100], (len(window.models.market.state.trades) - opening) / STALL_SECONDS


def hosting(window, pages, seconds):
    """The longest gap between the ticks of a one-millisecond timer, while guests join and trade in the window's room.

    The lobby and the leaderboard are on show as they join and through half of their trades, and then the market.
    """
    from PySide6.QtCore import QEventLoop, QProcess, Qt, QTimer

    from clum_gui import app
    from tests.benchmarks.room import STEADY_RATE

    market, room, ticks, loop, guests = window.models.market, window.models.room, [], QEventLoop(), QProcess()
    opening, trades = len(market.state.trades), int(float(seconds) * STEADY_RATE)
    window.invite.click()
    window.room_page.tabs.setCurrentIndex(window.room_page.tabs.count() - 1)
    app.wait_until_settled(window)
    assert room.shares(market.path) and not room.server.address.is_on_lan

    def beat():
        ticks.append(time.perf_counter())
        if window.page_name == "Room" and len(market.state.trades) - opening > trades / 2:
            window.room_page.back.click()

    heartbeat = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
    heartbeat.timeout.connect(beat)
    guests.setProcessChannelMode(QProcess.ProcessChannelMode.ForwardedErrorChannel)
    guests.finished.connect(loop.quit)
    address = str(room.server.address.port), room.roster.code
    guests.start(sys.executable, ["-m", "tests.benchmarks.room", *address, seconds, pages])
    heartbeat.start()
    loop.exec()
    assert guests.exitCode() == 0 and len(market.live.snapshot.trades) == opening + trades
    return [max(later - earlier for earlier, later in pairwise(ticks))]


def soak(window):
    """Trades, megabytes and Python's blocks in use after each fifth of a long simulation, on every page."""
    from PySide6.QtCore import QEventLoop, QTimer

    from clum_gui import app
    from clum_gui.shell.window import PAGES

    simulation, loop = window.models.simulation, QEventLoop()
    simulation.set_speed("Flat out")
    simulation.toggle()
    for _ in range(5):
        for page in ("Market", *PAGES):
            window.show_page(page)
            QTimer.singleShot(SOAK_SECONDS * 1000 // 5 // (len(PAGES) + 1), loop.quit)
            loop.exec()
        assert simulation.is_running and window.models.market.state.is_exact
        simulation.pause()  # Or the figures would take in whatever the workers were holding.
        app.wait_until_settled(window)
        simulation.toggle()
        yield len(window.models.market.state.trades)
        yield int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20
        yield sys.getallocatedblocks()


def main(measurement, demo="weather", *details):
    if not os.environ.get("DISPLAY") and sys.platform == "linux":
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    if measurement == "empty":
        empty_window()
        print(time.time())
        return
    with tempfile.TemporaryDirectory() as folder:
        window = filled_window(demo, folder, in_file=measurement in ("stalls", "hosting") and demo == "weather")
        print(
            *{
                "launch": lambda: [time.time()],
                "redraws": lambda: redraws(window),
                "stalls": lambda: stalls(window, *details),
                "hosting": lambda: hosting(window, *details),
                "soak": lambda: list(soak(window)),
            }[measurement]()
        )
        window.close_without_asking()


if __name__ == "__main__":
    main(*sys.argv[1:])
