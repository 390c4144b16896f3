import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtGui import QGuiApplication

from clum_gui.runtime.failures import Failures
from clum_gui.runtime.jobs import Job
from clum_gui.shell.failure_dialog import FailureDialog

pytestmark = pytest.mark.qt_no_exception_capture


def fail(*_):
    raise ValueError("<b>broken</b>")


@pytest.fixture
def failures(user):
    user.window.report(failures := Failures())
    with failures.caught():
        yield failures


def dialogs(user):
    return [dialog for dialog in user.window.findChildren(FailureDialog) if dialog.isVisible()]


def test_a_failed_worker_pauses_the_simulation_and_offers_to_save(user, failures, tmp_path, capsys):
    user.window.simulation.run.click()  # A running simulation never settles.
    Job(user.window).start(fail)
    user.wait(lambda: dialogs(user))
    [dialog] = dialogs(user)
    assert not dialog.isModal() and "only in memory" in dialog.safety.text()
    assert user.window.simulation.run.text() == "Simulate" and "paused" in dialog.advice.text()
    user.click(dialog.reveal)
    user.click(dialog.copy)
    copied = QGuiApplication.clipboard().text()
    assert dialog.details.isVisible() and "ValueError: <b>broken</b>" in copied and "pyqtgraph 0." in copied
    assert "ValueError" in capsys.readouterr().err
    user.will_choose(tmp_path / "kept.clum")
    user.click(dialog.save_as)
    assert "kept.clum" in dialog.safety.text() and not dialog.save_as.isVisible()


def test_a_chart_that_cannot_paint_is_reported_once(user, failures):
    user.histogram.paint_overlay = fail
    user.histogram.repaint_data()
    user.wait(lambda: dialogs(user))
    QTimer.singleShot(0, fail)
    user.wait(lambda: failures.count >= 2)
    [dialog] = dialogs(user)
    user.click(dialog.dismiss)
    user.histogram.repaint_data()
    user.wait(user.window.toast.isVisible)
    assert "happened again" in user.window.toast.text() and not dialogs(user)
    del user.histogram.paint_overlay


def test_a_screenshot_of_a_failing_window_exits_with_an_error(tmp_path):
    program = "from clum_gui import app, charts; charts.legend.paint_legend = None; app.main()"
    command = [sys.executable, "-c", program, "--screenshot", tmp_path / "out.png"]
    ended = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, timeout=60)
    assert ended.returncode == 1 and "TypeError" in ended.stderr and not (tmp_path / "out.png").exists()
