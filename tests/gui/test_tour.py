"""The gallery, the tour, and the WISH and Compare pages that it visits."""

import math
from pathlib import Path

import pytest
from PySide6.QtCore import Qt

from clum_gui.charts.series import ChartCard
from clum_gui.shell.gallery_dialog import GalleryDialog
from clum_gui.shell.help_dialog import HelpDialog
from clum_gui.shell.tour import slides
from clum_gui.shell.tour.evidence import CONTENDERS, EstimateCard, LearningCard
from clum_gui.shell.tour.stops import STOPS


def test_the_tour_drives_every_page_through_the_paper(demo, monkeypatch):
    monkeypatch.setattr("clum_gui.lab.model.findings", lambda *_: (run for run in ()))  # The Lab has its own tests.
    window, tour, seen = demo.window, demo.window.tour, {}
    assert not tour.isVisible()
    demo.command("Tour of the paper")
    for number, stop in enumerate(STOPS, 1):
        demo.wait(lambda number=number: tour.title.text().startswith(f"{number} of"))
        assert (window.tabs.tabText(window.tabs.currentIndex()), demo.models.market.source.demo) == (
            stop.page,
            stop.demo,
        )
        assert demo.models.ticket.preview.error is None
        seen[stop.title] = len(demo.models.market.state.trades)
        if stop.page == "2-SAT":
            count = window.two_sat_page.count
            assert count.floor.value.text() == count.direct.value.text() == "17"
        assert len(tour.spotlight.rings) == len(stop.points_at)
        if stop.page == "Search":
            assert window.search_page.verdict.text().startswith("Done.")
        if stop.slide is slides.crowd:
            clum, lmsr = (series.values for series in window.slide.findChild(LearningCard).chart.series)
            assert clum[0] == pytest.approx(lmsr[0]) and clum[-1] > 0.85 * clum[0] and lmsr[-1] < 0.7 * lmsr[0]
        if stop.slide is slides.withdrawal:
            _, sold, told = (series.values for series in window.slide.findChild(ChartCard).chart.series)
            assert sold == pytest.approx([0.883, 0.091, 0.025], abs=5e-4)
            assert told == pytest.approx([1 / 2, 1 / 3, 1 / 6], abs=1e-5)
        if stop.slide is slides.results:
            card = window.slide.findChild(EstimateCard)
            assert card.outcomes.value.text() == f"{2**50:,}" and float(card.error.value.text().rstrip("%")) < 1
        if stop.demo == "coin":
            swap = window.compare_page.cards[2].chart
        if stop.slide:
            assert window.slide.isVisible() and not demo.page.isVisible()
        if stop.page == "WISH":
            demo.wait(lambda: window.wish_page.guarantee.text().startswith("The paper's guarantee applies"))
        if stop.page == "Lab" and not stop.slide:
            assert "0 of 24 runs" in window.lab_page.caption.text()
        if stop.demo == "trending":
            assert demo.ticket.security.text().startswith('"new term') and not demo.page.trades.isVisible()
        demo.qtbot.mouseClick(tour.next, Qt.MouseButton.LeftButton)
    assert (
        list(seen.values())[2:4] == [42, 43]
        and not tour.isVisible()
        and window.slide is None
        and not demo.page.timeline.isHidden()
    )
    assert "x · y is 1,000,000 now, and 1,000,000 after" in swap.notice
    assert [x * y for x, y in zip(swap.xs, swap.series[0].values, strict=True)] == pytest.approx([10**6] * len(swap.xs))


def test_the_scores_on_the_last_slide_are_the_manuals_for_the_same_worst_loss():
    manual = (Path(__file__).parents[2] / "docs" / "which-maker.md").read_text(encoding="utf-8")
    table = [[cell.strip(" `") for cell in line.split("|")] for line in manual.splitlines() if line.startswith("| `")]
    for maker, contender in CONTENDERS.items():
        rows = [row for row in table if row[1] == maker and row[3] in ("5,000", "55,372")]
        assert tuple(float(row[4].split()[0]) for row in rows) == contender.briers


def test_wish_shows_its_estimate_beside_the_exact_price(user):
    user.command("Demos")
    user.click(user.dialog(GalleryDialog).cards["features"])
    user.window.show_page("WISH")
    page = user.window.wish_page
    user.type(page.security, "Maps & Voic", enter=True)
    assert "nearest is 'Voice'" in page.error.text()
    user.type(page.security, "Maps & Voice", enter=True)
    user.models.wish.playback.show(0)
    user.wait()
    assert [grid.lit for grid in page.grids] == [256, 768] and page.estimate.value.text() == "—"
    for _ in range(4):
        user.click(page.transport.step)
    assert page.constraint.text().startswith("Constraint 1: an ") and page.steps.lit_text.startswith("Ask the oracle")
    assert [(grid.lit, len(grid.ringed)) for grid in page.grids] == [(128, 1), (384, 1)]
    user.models.wish.playback.show(99)
    user.wait()
    assert 1 <= float(page.factor.value.text()) < 2 and "On the open market" in page.source.text()
    assert "does not apply" in page.guarantee.text() and "A | B" in page.guarantee.text()


def test_compare_follows_the_market_and_the_matching(user):
    user.trade("60..69", 800)
    user.window.show_page("Compare")
    page = user.window.compare_page
    user.wait()
    ours, theirs = (series.values for series in page.cards[0].chart.series)
    assert [sum(ours), sum(theirs)] == pytest.approx([1, 1]) and "b = 1,000" in page.caption.text()
    user.click(page.match.buttons[1])
    assert "b = 306.9" in page.caption.text() and page.cards[0].chart.series[1].values[0] > theirs[0]
    user.click(page.views.buttons[2])
    assert "geometric mean, weighted by the prior, is 1,000." in page.cards[0].notice.text()


def test_help_explains_the_symbols(user):
    user.command("Symbols and notation")
    assert all(symbol in user.dialog(HelpDialog).page.toPlainText() for symbol in ("q_max", "C0", "ε", "exactly("))


def test_going_back_and_forth_buys_only_once_and_the_keys_step_an_algorithm(demo):
    tour, places = demo.window.tour, {stop.title: place for place, stop in enumerate(STOPS)}
    for _ in range(2):
        tour.go_to(places["Its loss is bounded by a constant"])
        demo.wait()
    assert demo.models.market.live.positions() == {"68..72": 500}
    tour.go_to(places["Algorithm 4: the oracle for intervals"])
    demo.window.activateWindow()
    demo.wait(demo.window.isActiveWindow)
    demo.press(tour.next, Qt.Key.Key_F6)
    position = demo.models.oracle.playback.position
    demo.press(tour.next, Qt.Key.Key_F8)
    assert demo.window.oracle_page.intervals.steps.current == position + 1


def test_wish_draws_a_side_that_is_too_light_for_its_chart(launch):
    user = launch(space={"kind": "events", "events": 4}, liquidity=1)
    user.trade("x1 & x2 & x3 & x4", 10**6)
    user.turn_to("WISH")
    inside, outside = user.window.wish_page.cards[0].chart.series
    assert inside.values[0] == 0 and all(map(math.isnan, outside.values)) and not user.window.grab().isNull()
