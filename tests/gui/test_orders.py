from clum_gui.trading.settle_dialog import SettleDialog
from tests.gui.conftest import rows

NAMES = {"kind": "names", "outcomes": "Y,N"}


def leave_order(user, shares, at, *, sell=False, expires=""):
    user.click(user.ticket.mode.buttons[-1])
    user.order("Y", shares, sell=sell)
    user.type(user.ticket.at, at)
    user.type(user.ticket.expires, expires)


def test_a_limit_order_rests_is_drawn_is_filled_with_a_notice_and_is_cancelled(launch):
    user = launch(space=NAMES, liquidity=100)
    leave_order(user, 50, "150%", sell=True)
    assert user.ticket.at.property("wrong") and not user.ticket.submit.isEnabled()
    user.type(user.ticket.at, "60%")
    assert (user.ticket.submit.text(), user.ticket.caution.text()) == (
        "Sell 50 at 60% or more",
        "0 would be filled now, and 50 would wait.",
    )
    user.click(user.ticket.submit)
    user.reveal("Price history")
    assert "Offers" in user.page.history.legend.accessibleName()
    user.models.market.live.trade("Y", 60, trader="rival")
    user.models.market.note_change()
    user.reveal("Orders")
    assert user.window.toast.text() == "Your order sold 20 of Y."
    assert rows(user.page.orders.table) == [["1", "you", "Sell", "Y", "30", "60%", "never"]]
    user.click_row(user.page.orders.table, 0)
    user.click(user.page.orders.cancel)
    assert not rows(user.page.orders.table)
    user.command("Undo")
    user.click(user.ticket.mode.buttons[0])
    user.order("Y", 10)
    assert (user.ticket.submit.text(), user.ticket.caution.text()) == (
        "Buy 10 for 6.00",
        "10 of these meet resting orders.",
    )


def test_the_header_counts_down_and_then_trading_closes(launch):
    user = launch(space=NAMES, closes="10m")
    assert user.page.header.subtitle.text().startswith(("Closes in 0:09:", "Closes in 0:10:00"))
    user.models.market.live.edit(closes="1s")
    user.models.market.note_change()
    user.wait(lambda: user.page.header.subtitle.text().startswith("Closed"))
    assert not user.ticket.submit.isEnabled()
    user.command("Settle")
    form = user.dialog(SettleDialog)
    user.type(form.outcome, "Y: 60%; N: 40%")
    user.click(form.confirm)
    assert user.page.header.subtitle.text().startswith("Settled on Y: 0.6; N: 0.4")
