"""The panels that show the paper: the search, the reduction and the oracle."""

import math
import threading

from clum_gui.paper.search import model as search
from core.kinds.ranges import tree
from core.paper.search import Search
from tests.gui.conftest import rows


def test_the_search_replays_after_a_trade_and_can_be_paused_and_stepped(user, qtbot):
    panel, playback = user.page.search, user.models.search.playback
    user.trade("70..75", 900)
    assert playback.is_playing and panel.transport.play.text() == "Pause"
    user.click(panel.transport.play)
    played = len(panel.plot.brackets)
    user.click(panel.transport.step)
    assert len(panel.plot.brackets) == played + 1 and not playback.is_playing
    assert panel.round.text().startswith(f"Round {played}: peak ") and "samples: go" in panel.round.text()
    playback.timer.setInterval(1)
    user.click(panel.transport.play)
    user.wait(lambda: not playback.is_playing)
    widths = [upper - lower for lower, upper in panel.plot.brackets]
    assert widths[:5] == [900, 450, 225, 112.5, 56.25]
    assert all(lower <= user.models.market.state.cost_function <= upper for lower, upper in panel.plot.brackets)
    assert panel.verdict.text().startswith("Done. Estimate ")


def test_the_search_page_shows_the_peak_the_samples_and_their_sum(user):
    user.trade("70..75", 900)
    user.click(user.page.search.enlarge)
    page, lesson = user.window.search_page, user.models.lesson
    assert page.isVisible() and lesson.playback.is_playing
    lesson.playback.show(0)
    seen = []
    for _ in range(4):
        user.click(page.transport.step)
        seen.append((page.steps.lit_text.split()[0], page.samples.shown_samples, len(page.bounds.brackets)))
    assert seen == [("Guess", 0, 1), ("Work", 0, 1), ("Sample", 60, 1), ("If", 60, 2)]
    u1, u2 = 6 / 26 * math.log(1450 - 900), 20 / 26 * math.log(1450)
    assert page.u1.text().startswith(f"{u1:.3f}") and page.u2.text().startswith(f"{u2:.4f}")
    assert page.verdict.text() == f"Round 1: U1 + U2 ≈ {u1 + u2:.4f}, so the guess is too high."
    user.click(page.form.buttons[1])
    assert rows(page.table) == [["1", "1,450", f"{u1:.3f}", f"{u2:.4f}", "go down"]]
    lesson.playback.show(99)
    user.wait()
    assert page.verdict.text() == user.models.search.finding.verdict and page.steps.lit_text.startswith("Stop")


def test_under_another_maker_the_search_page_runs_on_a_demo(launch):
    user = launch(maker="lmsr")
    user.turn_to("Search")
    page = user.window.search_page
    assert "simulated demo" in page.source.text() and page.verdict.text().startswith("Done.")


def test_epsilon_changes_the_rounds_and_a_bad_one_is_explained(demo):
    demo.turn_to("Search")
    panel, playback = demo.window.search_page, demo.models.search.playback
    rounds = playback.last
    demo.type(panel.epsilon, "0.05", enter=True)
    assert len(demo.models.lesson.rounds) == playback.last < rounds
    demo.type(panel.delta, "2", enter=True)
    assert panel.error.text().startswith("Delta must be") and panel.delta.property("wrong")


def test_a_slow_search_is_marked_out_of_date_and_then_skips_to_the_newest_state(user, monkeypatch):
    gate, searched, start = threading.Event(), [], Search.of

    def held(state, **options):
        gate.wait(10)
        searched.append(len(state.trades))
        return start(state, **options)

    monkeypatch.setattr(Search, "of", held)
    monkeypatch.setattr("clum_gui.runtime.jobs._SPARE_CORES", threading.Semaphore(8))
    monkeypatch.setattr("clum_gui.runtime.jobs.INSTANT_SECONDS", 0)
    monkeypatch.setattr(search, "ROUND_MILLISECONDS", 10**6)
    for _ in range(4):
        user.ticket.submit.click()
    user.qtbot.waitUntil(lambda: user.page.search.verdict.text().startswith("Out of date"))
    gate.set()
    user.wait()
    assert searched == [1, 4]
    assert not user.page.search.verdict.text().startswith("Out of date")


def two_sat(user):
    user.turn_to("2-SAT")
    return user.window.two_sat_page


def counts(page):
    return page.count.floor.value.text(), page.count.direct.value.text()


def test_a_typed_formula_is_reduced_clause_by_clause(user):
    page = two_sat(user)
    assert counts(page) == ("17", "17")
    user.type(page.formula.editor, "(a | b) & (b -> c)")
    user.click(page.formula.run)
    user.models.reduction.playback.show(0)
    user.click(page.purchases.transport.step)
    assert (counts(page), page.purchases.plot.counts) == (("6", "4"), {1: 6, 0: 2})
    assert page.steps.lit_text.startswith("Buy each")
    assert page.witness.drawing.edges == {(-1, 2): "latest", (-2, 1): "latest", (2, 3): "waiting", (-3, -2): "waiting"}
    user.click(page.purchases.transport.play)
    user.wait(lambda: counts(page) == ("4", "4"))
    assert page.count.inverse.value.text().startswith("4 + 0.0")
    assert [row[1] for row in rows(page.purchases.table)] == ["!b | c", "a | b"]
    assert "agree" in page.count.verdict.text()


def test_a_formula_with_no_model_shows_its_cycle_and_a_broken_one_its_fault(user, tmp_path):
    page = two_sat(user)
    (tmp_path / "f.cnf").write_text("p cnf 2 9\n1 0\n-1 2 0\n-2 0\n")
    user.will_choose(tmp_path / "f.cnf")
    user.click(page.formula.open)
    assert counts(page) == ("0", "0")
    assert page.witness.caption.text() == "There is no model: x1 → x2 → !x2 → !x1 → x1."
    assert "declares 9 clauses" in page.formula.notes.text()
    user.type(page.formula.editor, "a | | b")
    user.wait(page.formula.error.isVisible)
    assert page.formula.error.text() == "Line 1 has '|' where it needs a variable's name."
    assert counts(page) == ("—", "—")


def test_a_random_formula_has_the_chosen_size_and_a_long_count_can_be_cancelled(user, tmp_path):
    page = two_sat(user)
    user.type(page.formula.clauses, "2")
    user.click(page.formula.random)
    assert user.models.reduction.counted.reduction.formula.variables == 10
    assert len(page.witness.drawing.edges) == 4
    page.formula.editor.setPlainText("\n".join(f"x{a} | x{b}" for a in range(24) for b in range(a)))
    page.formula.run.click()
    assert page.formula.run.text() == "Cancel"
    user.click(page.formula.run)
    assert (page.formula.run.text(), counts(page)) == ("Count", ("—", "—"))


def test_a_hundred_variables_are_counted_alike_under_another_utility(user):
    page = two_sat(user)
    page.formula.editor.setPlainText("\n".join(f"x{v} | x{v + 1}" for v in range(1, 100, 2)))
    user.type(page.formula.gamma, "0")
    user.wait(page.formula.error.isVisible)
    assert page.formula.gamma.property("wrong")
    user.type(page.formula.gamma, "2")
    user.click(page.formula.run)
    user.models.reduction.playback.show(50)
    user.wait()
    assert counts(page) == ("≈7.179e23", "≈7.179e23") and f"{3**50:,}".replace(",", " ") in page.count.floor.toolTip()
    assert "≈1.126e15 shares" in page.purchases.caption.text()


def test_the_oracle_steps_through_the_real_purchase(user):
    for security in ("62..80", "65..83", "61..77"):
        user.trade(security, 10)
    user.trade("64..79", 7)
    user.turn_to("Oracle")
    page, root = user.window.oracle_page.intervals, user.models.market.state.book.root
    [shown] = user.models.oracle.frame.trees
    assert [(node.key, node.lazy_add) for node in (shown, shown.left, shown.right)] == [
        (node.key, node.lazy_add) for node in (root, root.left, root.right)
    ]
    assert list(tree.list_pieces(shown)) == list(tree.list_pieces(root))
    assert (page.pieces.value.text(), page.logarithm.value.text()) == ("9", "3.2")
    assert int(page.touched.value.text()) == len(page.tree.touched) and {4, 20} <= page.tree.touched
    user.click(page.transport.step)
    assert (len(page.tree.placed), page.touched.value.text()) == (7, "0")
    for _ in range(3):
        user.click(page.transport.step)
    middle = next(placed for placed in page.tree.placed if (placed.start, placed.stop) == (4, 20))
    assert "adds 7 shares to 64..79" in page.caption.text() and page.steps.lit_text.startswith("Add the shares")
    assert (middle.node.lazy_add, middle.node.max_val) == (7, 37)
    user.move(page.tree.viewport(), page.tree.on_screen(middle).center())
    assert page.lit is middle and "subtree covers 64..79" in page.readout.text()


def test_a_large_tree_shows_its_top_and_opens_on_a_click(demo):
    demo.window.show_page("Oracle")
    demo.wait()
    view = demo.window.oracle_page.intervals.tree
    closed = next(placed for placed in view.placed if not placed.is_open and placed.node.size > 1)
    shown = len(view.placed)
    assert shown < demo.models.market.state.book.root.size
    demo.click(view.viewport(), view.on_screen(closed).center().toPoint())
    assert len(view.placed) > shown


def test_a_presentation_keeps_several_levels_of_the_tree_in_view(demo):
    demo.window.set_presenting(True)
    demo.turn_to("Oracle")
    demo.models.oracle.playback.show(3)
    demo.wait()
    view = demo.window.oracle_page.intervals.tree
    boxes = [view.on_screen(placed).toRect() for placed in view.placed if placed.is_open]
    assert len(boxes) >= 10 and all(view.viewport().rect().contains(box) for box in boxes)
