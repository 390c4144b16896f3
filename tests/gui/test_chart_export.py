import csv
from decimal import Decimal

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QContextMenuEvent, QImage, QPainter
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from clum_gui import theme

PNG, SVG, CSV = range(-3, 0)  # A chart's own entries come before these.


def export(user, chart, entry, path):
    user.will_choose(path)
    surface = chart.viewport() if hasattr(chart, "viewport") else chart
    middle = surface.rect().center()
    request = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, middle, surface.mapToGlobal(middle))
    QApplication.sendEvent(surface, request)
    menu = QApplication.activePopupWidget()
    user.click(menu, menu.actionGeometry(menu.actions()[entry]).center())
    return path


def exported_rows(user, chart, folder):
    return list(csv.reader(export(user, chart, CSV, folder / "data.csv").read_text("utf-8-sig").splitlines()))


def test_pictures_show_the_chart_without_its_crosshair(user, tmp_path):
    user.trade("70..72", 100)
    plain = QImage(str(export(user, user.histogram, PNG, tmp_path / "plain.png")))
    user.move(user.histogram.viewport(), user.point(3))
    assert QImage(str(export(user, user.histogram, PNG, tmp_path / "pointed.png"))) == plain
    assert user.window.toast.text() == "Exported pointed.png."
    drawing = export(user, user.histogram, SVG, tmp_path / "chart.svg")
    assert "q_max 100" in drawing.read_text("utf-8") and "<image" not in drawing.read_text("utf-8")
    redrawn = QImage(plain.size(), QImage.Format.Format_RGB32)
    with QPainter(redrawn) as painter:
        QSvgRenderer(str(drawing)).render(painter)
    for image in (plain, redrawn):
        across = {image.pixelColor(x, image.height() * 2 // 3).name() for x in range(image.width())}
        assert theme.colours().peak in across


def test_data_is_exact_where_a_pixel_covers_many_outcomes(launch, tmp_path):
    user = launch(low=0, high=2**50)
    user.trade("1000000000000001..1000000000000002", 7)
    header, *rows = exported_rows(user, user.histogram, tmp_path)
    paid = Decimal(user.models.market.state.collected) / 10**6
    assert header == ["From", "To", "Shares sold", "Profit for you"]
    assert [row[:3] for row in rows] == [
        ["0", "1000000000000000", "0"],
        ["1000000000000001", "1000000000000002", "7"],
        ["1000000000000003", str(2**50), "0"],
    ]
    assert [Decimal(row[3]) for row in rows] == [-paid, 7 - paid, -paid]
    _, *rows = exported_rows(user, user.forecast, tmp_path)
    assert sum(float(row[2]) for row in rows) == pytest.approx(1)


def test_the_other_charts_export_their_data(user, tmp_path):
    user.trade("70..72", 100)
    window = user.window
    assert exported_rows(user, user.page.search.plot, tmp_path)[0][:2] == ["Round", "Guess"]
    user.reveal("Price history")
    assert [row[0] for row in exported_rows(user, user.page.history.plot, tmp_path)] == ["Trades", "0", "1"]
    window.show_page("Oracle")
    user.wait()
    assert exported_rows(user, window.oracle_page.intervals.tree, tmp_path)[1][2:4] == ["100", "3"]
    assert ["70", "72", "100"] in exported_rows(user, window.oracle_page.intervals.strip, tmp_path)
    window.show_page("2-SAT")
    user.wait()
    assert ["!a", "b"] in [row[:2] for row in exported_rows(user, window.two_sat_page.witness.drawing, tmp_path)]
    assert exported_rows(user, window.two_sat_page.purchases.plot, tmp_path)[-1] == ["8", "17"]


def test_the_keyboard_reaches_the_menu_and_a_failed_write_is_a_toast(user, tmp_path):
    user.window.activateWindow()
    user.page.search.plot.setFocus()
    user.wait(user.page.search.plot.hasFocus)
    user.will_choose(tmp_path / "gone" / "chart.png")
    user.press(user.page.search.plot, Qt.Key.Key_F10, Qt.KeyboardModifier.ShiftModifier)
    user.press(QApplication.activePopupWidget(), Qt.Key.Key_P)
    assert user.window.toast.isVisible() and user.window.toast.text().endswith("gone does not exist.")


def test_a_picture_has_its_axis_titles(demo, tmp_path):
    demo.window.show_page("Compare")
    page = demo.window.compare_page
    demo.click(page.views.buttons[1])
    drawing = export(demo, page.cards[0].plot, SVG, tmp_path / "loss.svg").read_text("utf-8")
    assert "Equally likely outcomes N" in drawing and "Most that the maker can lose" in drawing
