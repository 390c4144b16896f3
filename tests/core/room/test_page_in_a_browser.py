"""The guests' page, in Chromium at the size of a phone."""

import re
from decimal import Decimal

import pytest

from core import Market
from core.room.server import RoomServer
from tests.core.room.browsing import CHROMIUM, PATIENCE_MS, Phone, launch

playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="there is no Chromium on the PATH")
expect = playwright.expect
expect.set_options(timeout=PATIENCE_MS)

MARKUP = "<img src=x>"
TERMS = {"liquidity": 500, "cash": 1000}


def yes_or_no():
    return {"ship": Market.over_outcomes("Yes,No", title="Will we ship?", **TERMS)}


def cents_up(amount):
    return f"{amount.quantize(Decimal('0.01'), 'ROUND_UP'):,}"


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield (chromium := launch(driver))
        chromium.close()


@pytest.fixture
def phone(serve, browser):
    """Makes phones. None may meet an error in a script, or ask anything of another address."""
    phones = []

    def make(**options):
        phones.append(Phone(browser, **options))
        return phones[-1]

    yield make
    for own in phones:
        own.context.close()
        assert own.faults == []
        assert all(address.startswith("http://127.0.0.1:") for address in own.addresses)


def test_two_guests_join_and_trade_every_kind(serve, phone):
    served = serve(
        yes_or_no()
        | {
            "who": Market.over_outcomes(["Ana", MARKUP, "Cy"], title=f"Who {MARKUP} wins?", **TERMS),
            "heat": Market.over_range(60, 79, unit="°F", title="How hot?", **TERMS),
            "day": Market.over_range("2027-01-01", "2027-12-31", title="Which day?", **TERMS),
            "states": Market.over_events("PA,MI,WI", weights="19,15,10", title="Which states?", **TERMS),
        }
    )
    ship, who, heat, day, states = served.room.markets().values()
    maya = phone().join(served.server.join_url, "Maya")
    other = phone(color_scheme="dark").join(served.server.join_url, MARKUP)
    other.open("Will we ship?")

    # Join was the first tap, and these are the other two.
    maya.page.get_by_role("link", name="Yes 50%").tap()
    shown = maya.send()
    paid, shares = 1000 - ship.cash("Maya"), ship.positions("Maya")["Yes"]
    assert (shown["You pay"], shown["Worst result"]) == (cents_up(paid), f"−{cents_up(paid)}")
    assert Decimal(shown["Could win"]) == shares - Decimal(cents_up(paid))
    expect(maya.notices).to_contain_text(f"Bought {shares} Yes for {cents_up(paid)}.")
    expect(other.page.get_by_text(f"Maya bought {shares} Yes")).to_be_visible()
    expect(other.page.get_by_text(f"{ship.price('Yes'):.0%} chance")).to_be_visible()

    other.ticket.get_by_role("button", name="No").tap()
    other.send()
    expect(maya.page.get_by_text(f"{MARKUP} bought")).to_be_visible()
    maya.page.get_by_role("button", name=f"Sell: {shares} Yes").tap()
    maya.ticket.get_by_role("button", name="Half").tap()
    maya.send()
    assert ship.positions("Maya") == {"Yes": shares - shares // 2}

    maya.open(f"Who {MARKUP} wins?")
    maya.page.get_by_role("button", name=f"{MARKUP} 33%").tap()
    maya.send()
    assert list(who.positions("Maya")) == [f'"{MARKUP}"']
    maya.page.get_by_role("button", name=re.compile("^Cy")).tap()
    maya.choose_mode("Forecast")
    maya.ticket.get_by_role("slider").fill("80")
    before = who.price("Cy")
    maya.send()
    assert before < who.price("Cy") < 0.8

    maya.open("How hot?")
    maya.drag(0.48, 0.12)
    expect(maya.ticket.get_by_label("From")).to_have_value("62 °F")
    maya.page.get_by_role("slider", name="High end").press("ArrowRight")
    maya.send()
    assert list(heat.positions("Maya")) == ["62..70"]

    maya.open("Which day?")
    maya.choose_mode("Forecast")
    maya.drag(0.5, 0.7)
    maya.ticket.get_by_label("High").fill("1 Oct 2027")
    maya.send()
    assert day.price("September 2027") > 1.5 * day.price("March 2027")

    maya.open("Which states?")
    maya.page.get_by_role("button", name="MI 50%").tap()
    maya.ticket.get_by_role("button", name="No").tap()
    maya.send()
    maya.drag(0.55, 0.999)
    maya.send()
    assert set(states.positions("Maya")) == {"!MI", "total(>=24)"}
    expect(maya.page.get_by_role("list", name="Positions")).to_contain_text("shares of a total of 24 or more")

    maya.go("Leaderboard")
    expect(maya.page.get_by_role("rowheader", name=MARKUP)).to_be_visible()
    assert maya.page.locator("img").count() == 0
    assert maya.page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_lost_connection_is_said_and_a_lost_reply_trades_once(serve, phone):
    served = serve(yes_or_no())
    [ship], maya = served.room.markets().values(), phone().join(served.server.join_url, "Maya")
    maya.open("Will we ship?")
    status = maya.page.get_by_role("status")

    served.server.stop()
    expect(status).to_contain_text("Connection lost")
    ship.trade("Yes", to_price=0.7, trader="Host")
    served.server = RoomServer(served.room)
    expect(maya.page.get_by_text("70% chance")).to_be_visible()
    expect(status).to_be_empty()

    def lose_the_reply(route):
        assert route.fetch().ok
        route.abort()

    maya.page.route("**/trade", lose_the_reply, times=1)
    maya.choose_mode("Buy")
    maya.send()
    assert sum(address.endswith("/trade") for address in maya.addresses) == 2
    assert [trade.trader for trade in ship.snapshot.trades] == ["Host", "Maya"]

    def trade_first(route):
        ship.trade("Yes", to_price=0.9, trader="Host")
        route.continue_()

    maya.page.route("**/trade", trade_first, times=1)
    maya.choose_mode("Buy")
    before = maya.figures()
    maya.send_button.tap()
    expect(maya.ticket.get_by_role("alert")).to_contain_text("The price has just moved")
    assert len(ship.snapshot.trades) == 3
    assert Decimal(maya.send()["Could win"]) < Decimal(before["Could win"]) / 2
    assert ship.snapshot.trades[-1].trader == "Maya"


def test_a_personal_link_the_keyboard_and_what_the_host_does(serve, phone):
    served = serve({"who": Market.over_outcomes("Ana,Bo,Cy", title="Who wins?", **TERMS)})
    [who], maya = served.room.markets().values(), phone()
    maya.page.goto(served.room.invite(["Maya"])["Maya"])
    maya.open("Who wins?")
    assert "seat" not in maya.page.url

    def place_an_order(name, percent):
        maya.page.get_by_role("button", name=re.compile(f"^{name}")).press("Enter")
        expect(maya.ticket.locator(":focus")).to_have_count(1)
        maya.ticket.get_by_role("button", name="Limit").press("Space")
        maya.figures()
        maya.ticket.get_by_label("in percent").fill(percent)
        maya.page.keyboard.press("Enter")
        expect(maya.page.get_by_role("list", name="Waiting orders")).to_contain_text(
            f"shares of {name} at {percent}% or less"
        )
        expect(maya.page.locator(":focus")).to_contain_text(name)

    for name, percent in (("Ana", "25"), ("Bo", "10"), ("Cy", "5")):
        place_an_order(name, percent)
    maya.page.get_by_role("button", name="Cancel: Buy 1,000 shares of Cy").press("Enter")
    expect(maya.notices).to_contain_text("Cancelled your order on Cy.")
    who.trade("Ana", -500, trader="Host")
    expect(maya.notices).to_contain_text("Your order was filled. Bought 200 shares of Ana for 50.00.")

    who.edit(description=f"By the {MARKUP} table.")
    who.news("not Bo")
    expect(maya.notices).to_contain_text("It is now known that it is not Bo. That cancelled your order on Bo.")
    expect(maya.page.get_by_role("button", name="Bo ruled out 0%")).to_be_disabled()
    expect(maya.page.get_by_text(f"By the {MARKUP} table.", exact=True)).to_be_visible()

    # What happens while the page is closed is told when it is next opened.
    address = maya.page.url
    maya.page.goto("about:blank")
    who.resolve("Ana")
    maya.page.goto(address)
    expect(maya.notices).to_contain_text("Settled on Ana. You receive 200.00, and your profit on it is +150.00.")
    maya.go("Positions")
    expect(maya.page.get_by_text("1 of 2")).to_be_visible()

    served.room.remove("Maya")
    expect(maya.page.get_by_text("Your seat is no longer open")).to_be_visible()
    maya.page.get_by_label("Room code").fill("wrong")
    maya.page.get_by_label("Your name").fill("Maya B")
    maya.page.keyboard.press("Enter")
    expect(maya.page.get_by_role("alert")).to_have_text("That is not this room's code.")


def test_two_guests_fill_in_brackets_and_are_paid_for_their_right_picks(serve, phone):
    served = serve({"cup": Market.over_bracket(["Ash", "Birch", MARKUP, "Dale"], title="The cup", **TERMS)})
    [cup] = served.room.markets().values()
    ann, bob = (phone().join(served.server.join_url, name) for name in ("Ann", "Bob"))

    def win(guest, team, round):
        return guest.page.get_by_role("button", name=f"{team} wins the {round}:")

    for guest in (ann, bob):
        guest.open("The cup")
        guest.page.get_by_role("button", name="Fill in a bracket").tap()
    win(ann, "Birch", "final").tap()
    win(ann, "Ash", "semifinal").tap()  # That takes the final from Birch too.
    expect(ann.ticket).to_contain_text("1 of 3 games picked")
    win(ann, MARKUP, "semifinal").tap()
    win(ann, "Ash", "final").tap()
    win(bob, MARKUP, "final").press("Enter")
    for key in ("ArrowLeft", "ArrowUp", "Enter"):  # To Birch's semifinal.
        bob.page.keyboard.press(key)
    for guest in (ann, bob):
        guest.ticket.get_by_role("button", name="Stake it").tap()
        guest.send()
    shares = {"Ann": cup.positions("Ann")[f'picks(Ash, "{MARKUP}"; Ash)']}
    shares["Bob"] = cup.positions("Bob")[f'picks(Birch, "{MARKUP}"; "{MARKUP}")']
    cash = {name: cup.cash(name) for name in shares}

    cup.news("beats(Ash, Birch)")
    expect(win(bob, "Birch", "final")).to_be_disabled()
    bob.page.get_by_text("0 right, 1 wrong · 0 points, and at most 3").tap()
    expect(bob.page.get_by_text("Birch (wrong)")).to_be_visible()
    ann.page.get_by_role("button", name="Back a team").tap()
    win(ann, "Dale", "semifinal").tap()
    expect(ann.ticket).to_contain_text("Dale reaches the final")

    cup.news(f'beats("{MARKUP}", Dale)')
    cup.news(f'beats("{MARKUP}", Ash)')
    cup.resolve()
    for guest, name, points in ((ann, "Ann", 2), (bob, "Bob", 3)):
        assert cup.cash(name) == cash[name] + points * shares[name]
        expect(guest.page.locator(".ticket")).to_have_text(f"Settled on {MARKUP}.")
        expect(guest.notices).to_contain_text(f"{points * shares[name]:,.2f}")
