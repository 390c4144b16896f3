from core.simulation.crowd import CrowdSettings
from tests.gui.conftest import LEFT, rows


def test_an_experiment_fills_the_charts_and_a_run_opens_as_a_market(user):
    user.window.show_page("Lab")
    page = user.window.lab_page
    user.type(page.runs, "3")
    user.type(page.trades, "20")
    user.type(page.power, "1", enter=True)
    assert "from 2 to 100" in page.error.text()
    user.type(page.power, "4")
    user.click(page.run)
    listed = rows(page.table)
    assert [row[:2] for row in listed[:3]] == [["1", "clum"], ["1", "power:4"], ["1", "lmsr"]] and len(listed) == 9
    assert page.conclusion.text().startswith("Over 3 paired runs")
    assert [series.name for series in page.cards[0].chart.series] == ["clum", "power:4", "lmsr", "From every signal"]
    user.click_row(page.table, 2)
    user.wait(user.page.isVisible)
    assert user.page.header.title.text().startswith("Run 1 under lmsr")
    market = user.models.market.live
    market.resolve(listed[2][3])
    assert f"{market.report()['maker_profit']:,.0f}".replace("-", "−") == listed[2][6]


def test_cancelling_keeps_the_finished_runs(user):
    user.window.show_page("Lab")
    page = user.window.lab_page
    user.type(page.runs, "500")
    user.type(page.trades, "10")
    user.qtbot.mouseClick(page.run, LEFT)
    user.qtbot.waitUntil(lambda: page.table.cells.rowCount() > 0, timeout=20_000)
    user.click(page.run)
    assert 0 < len(rows(page.table)) < 1500 and "stopped" in page.caption.text() and page.run.text() == "Run"


def test_the_page_says_that_nothing_traded_and_which_bot_was_stopped(user, tmp_path):
    (path := tmp_path / "fatal.py").write_text("import os\ndef bot(turn):\n    os._exit(3)\n")
    user.window.show_page("Lab")
    page = user.window.lab_page
    user.models.lab.crowd = CrowdSettings.checked(0, 0, None, 1, [path])
    user.type(page.runs, "1")
    user.click(page.run)
    assert page.conclusion.text().startswith("Nothing traded in any run") and "status 3" in page.conclusion.text()
    assert "Bot fatal was stopped in 3 of the runs" in page.caption.text()


def test_a_sweep_is_charted_with_intervals_beside_what_a_manipulator_did(user):
    user.window.show_page("Lab")
    page = user.window.lab_page
    for box in page.makers[:2]:
        user.click(box)
    user.models.lab.manipulators = 1
    user.type(page.runs, "3")
    user.type(page.trades, "15")
    user.qtbot.keyClicks(page.sweep, "Trust")
    assert page.values.isVisible() and page.values.text() == "0, 0.5, 1"
    user.type(page.values, "0, 2", enter=True)
    assert "Trust is from 0" in page.error.text()
    user.type(page.values, "0, 1")
    user.click(page.run)
    swept, _, pushed = (card.chart for card in page.cards)
    assert swept.title == "Closing error, by trust in prices" and list(swept.labels) == ["0", "1"]
    assert swept.series[0].name == "lmsr" and all(error > 0 for error in swept.series[0].errors)
    assert pushed.title.startswith("The price of the false answer") and "Under lmsr, pushing" in page.caption.text()
