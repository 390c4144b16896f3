"""The questions that the window asks about a venue's files. All of these files are made up."""

import gzip
import json

import pytest

from clum_gui.shell.choose_market_dialog import ChooseMarketDialog
from clum_gui.shell.columns_dialog import ColumnsDialog
from clum_gui.shell.meaning_dialog import MeaningDialog
from tests.gui.conftest import rows


def test_a_market_is_chosen_from_a_compressed_dump(user, tmp_path):
    questions = ("<b>Rain</b>?", "Snow?", "Snow in June?")
    markets = [
        {"id": f"m{at}", "question": own, "outcomeType": "BINARY", "probability": 0.2}
        for at, own in enumerate(questions)
    ]
    (tmp_path / "dump.jsonl.gz").write_bytes(gzip.compress("\n".join(map(json.dumps, markets)).encode()))
    user.command("Open", tmp_path / "dump.jsonl.gz")
    dialog = user.dialog(ChooseMarketDialog)
    assert [row[0] for row in rows(dialog.table)] == list(questions)
    user.type(dialog.search, "hail")
    assert not dialog.confirm.isEnabled()
    user.type(dialog.search, "june snow", enter=True)
    assert user.page.header.title.text() == "Snow in June?" and not user.page.pictures.tabs.isVisible()


def test_unsure_columns_are_mapped_with_a_preview_and_then_dates_are_asked_about(user, tmp_path):
    (tmp_path / "quotes.csv").write_text("date,bid price,ask price\n13/05/2026,0.3,0.4\n")
    user.command("Open", tmp_path / "quotes.csv")
    dialog = user.dialog(ColumnsDialog)
    assert not dialog.confirm.isEnabled() and dialog.boxes["time"].currentText() == "date"
    user.qtbot.keyClicks(dialog.boxes["price"], "ask")
    assert [row[0] for row in rows(dialog.preview)] == ["2026-05-13 00:00:00"]
    assert rows(dialog.preview)[0][3].startswith("40")
    (tmp_path / "quotes.csv").write_text("date,bid price,ask price\n01/05/2026,0.3,0.4\n02/05/2026,0.5,0.6\n")
    user.click(dialog.confirm)
    question = user.dialog(MeaningDialog)
    question.choices["Day first"].click()
    user.click(question.confirm)
    state = user.models.market.present
    assert state.trades[-1].time.startswith("2026-05-02")
    assert state.curve(state.security("Yes")).price.value == pytest.approx(0.6, abs=0.002)
    assert "inferred" in user.page.venue.summary.text()
