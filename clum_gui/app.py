"""The `clum-gui` command."""

import argparse
import os
import re
import signal
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NoReturn

from PySide6.QtCore import QEventLoop, QSettings, QTimer, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from clum_gui import sources, theme
from clum_gui.charts import images
from clum_gui.home.model import has_questions, usual_folder
from clum_gui.runtime.failures import Failures
from clum_gui.runtime.interpreter import tune_interpreter
from clum_gui.shell.window import PAGES, MainWindow
from clum_gui.trading.market import OpenedMarket
from clum_gui.widgets.screens import keep_on_screen
from clum_gui.widgets.waiting import Wait
from core import MarketError

FAILED = 1
REFUSED = 2


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise MarketError(message)


def _size(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"([0-9]{3,4})x([0-9]{3,4})", text)):
        raise argparse.ArgumentTypeError("write it as 1280x720")
    return int(match[1]), int(match[2])


def _options(arguments: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="clum-gui", description="The CLUM dashboard. With no FILE it opens on your questions, or on a demo."
    )
    source = parser.add_mutually_exclusive_group()
    source.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a market file")
    source.add_argument("--demo", metavar="NAME", help=", ".join(sources.demos()))
    parser.add_argument("--screenshot", type=Path, metavar="OUT.png", help="draw the filled window, and exit")
    parser.add_argument("--page", type=str.lower, choices=[page.lower() for page in PAGES])
    parser.add_argument("--theme", choices=theme.CHOICES)
    parser.add_argument("--size", type=_size, metavar="WxH", help="the window's size")
    return parser.parse_args(arguments)


def has_display() -> bool:
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform in ("win32", "darwin") or any(os.environ.get(name) for name in names)


def wait_until_settled(window: MainWindow, unless: Callable[[], object] = lambda: False) -> None:
    """Run the event loop until the window has finished its work and drawing, or `unless` returns true."""
    loop, timer = QEventLoop(), QTimer(interval=10)
    timer.timeout.connect(loop.quit)
    timer.start()
    quiet_turns = 0
    while quiet_turns < 2 and not unless():  # New text takes one more turn to be laid out.
        loop.exec()
        quiet_turns = quiet_turns + 1 if window.is_settled else 0


def _shown(opened: OpenedMarket, settings: QSettings, folder: Path, options: argparse.Namespace) -> MainWindow:
    window = MainWindow(opened, settings, options.theme, folder)
    is_returning = not (options.file or options.demo) and has_questions(settings, folder)
    wanted = options.page or ("questions" if is_returning else "market")
    window.show_page(next(page for page in PAGES if page.lower() == wanted))
    if options.size:
        window.resize(*options.size)
    elif not options.screenshot:
        keep_on_screen(window)
    window.show()
    return window


def _save_screenshot(opened: OpenedMarket, options: argparse.Namespace, failures: Failures) -> None:
    """Save a picture of the settled window, unless something has failed, in which case it may never settle."""
    try:
        scratch = tempfile.TemporaryDirectory()  # The user's own layout and questions play no part in it.
    except OSError:
        raise MarketError("the folder for temporary files is full or cannot be written; nothing was saved") from None
    with scratch as folder:
        settings = QSettings(str(Path(folder, "settings.ini")), QSettings.Format.IniFormat)
        window = _shown(opened, settings, Path(folder, "Questions"), options)
        wait_until_settled(window, unless=lambda: failures.count)
        picture = None if failures.count else window.grab()
        window.close()
        settings.sync()
    if picture is not None and not failures.count:
        images.save(images.encode_png(picture.toImage()), options.screenshot)


def _source(options: argparse.Namespace) -> Callable[[], OpenedMarket]:
    if options.file:
        return lambda: sources.from_file(options.file)
    return partial(sources.from_demo, options.demo or sources.FIRST_DEMO)


def _loaded_in_view(options: argparse.Namespace) -> OpenedMarket | None:
    """Open the market behind a progress dialog, since a large one takes seconds. Return None if cancelled."""
    theme.apply(options.theme or theme.CHOICES[0])
    outcomes: list[OpenedMarket | MarketError] = []
    wait, loop = Wait(None, "Opening the market", outcomes.append, cancellable=True), QEventLoop()
    wait.job.refused.connect(outcomes.append)
    wait.finished.connect(loop.quit)
    wait.job.start(_source(options))
    loop.exec()
    wait.job.shut_down()
    if outcomes and isinstance(outcomes[0], MarketError):
        raise outcomes[0]
    return next((outcome for outcome in outcomes if isinstance(outcome, OpenedMarket)), None)


def _print_unless_about_offscreen(kind: object, context: object, message: str) -> None:
    """Qt remarks on each thing that a window with no screen cannot do, none of which matters to a screenshot."""
    if not message.startswith("This plugin does not support"):
        print(message, file=sys.stderr)


def run(arguments: Sequence[str]) -> int:
    """Run the dashboard with these command-line arguments, and return its exit status."""
    failures = Failures()
    with failures.caught():
        return _run(arguments, failures)


def _run(arguments: Sequence[str], failures: Failures) -> int:
    try:
        options = _options(arguments)
        is_unseen = options.screenshot or not has_display()
        opened = _source(options)() if is_unseen or not (options.file or options.demo) else None
        if not options.screenshot and not has_display():
            raise MarketError("there is no display to open a window on; --screenshot OUT.png draws it without one")
        platform = ["-platform", "offscreen"] if options.screenshot and sys.platform not in ("win32", "darwin") else []
        if platform:
            qInstallMessageHandler(_print_unless_about_offscreen)
        application = QApplication(["clum-gui", *platform])
        tune_interpreter(application)
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # Every confirmed trade is already on disk.
        if (opened := opened or _loaded_in_view(options)) is None:
            return FAILED if failures.count else 0
        if options.screenshot:
            _save_screenshot(opened, options, failures)
            return FAILED if failures.count else 0
    except MarketError as error:
        print(f"clum-gui: {error}", file=sys.stderr)
        return REFUSED
    window = _shown(opened, QSettings("CLUM", "CLUM"), usual_folder(), options)
    window.report(failures)
    status = application.exec()
    window.deleteLater()
    return status


def main() -> None:
    sys.exit(run(sys.argv[1:]))
