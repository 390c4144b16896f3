"""Starts Chromium, and gives a guest a phone on which to do what a person would."""

import shutil

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
# The browser has nothing to ask of any other computer.
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PHONE = {"viewport": {"width": 360, "height": 640}, "is_mobile": True, "has_touch": True, "locale": "en-GB"}
PATIENCE_MS = 20_000


def launch(playwright):
    return playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


class Phone:
    """A browser with no cookies. `faults` gathers the errors of its scripts, and all that its policy blocks."""

    def __init__(self, browser, **options):
        self.context = browser.new_context(**PHONE | options)
        self.context.set_default_timeout(PATIENCE_MS)
        self.page, self.faults, self.addresses = self.context.new_page(), [], []
        self.page.on("pageerror", lambda error: self.faults.append(error.message))
        self.page.on("console", lambda said: "Content Security Policy" in said.text and self.faults.append(said.text))
        self.page.on("request", lambda request: self.addresses.append(request.url))
        self.ticket = self.page.get_by_role("form", name="Trade")
        self.send_button = self.ticket.locator("button.primary")
        self.notices = self.page.get_by_role("log")

    def join(self, url, name):
        self.page.goto(url)
        self.page.get_by_label("Your name").fill(name)
        self.page.get_by_role("button", name="Join").click()
        self.page.get_by_role("navigation").wait_for()
        return self

    def go(self, place):
        self.page.get_by_role("navigation").get_by_role("link", name=place).click()

    def open(self, title):
        self.page.get_by_role("navigation").get_by_role("link", name="Questions").press("Enter")
        self.page.get_by_role("link", name=title).click()
        self.page.get_by_role("heading", name=title, level=1).wait_for()

    def choose_mode(self, mode):
        self.ticket.get_by_role("button", name=mode, exact=True).first.click()

    def figures(self):
        """Wait for the preview of the fields as they stand, and read it."""
        outcome = self.ticket.locator(".outcome:not([aria-busy])")
        outcome.locator("dl").wait_for()
        return dict(zip(*(outcome.locator(tag).all_inner_texts() for tag in ("dt", "dd")), strict=True))

    def send(self):
        """Place the order, wait for the ticket to fold away, and return the figures that were on show."""
        figures = self.figures()
        self.send_button.click()
        self.send_button.wait_for(state="detached")
        return figures

    def drag(self, start, end):
        """Drag across the histogram, between two parts of the way along it."""
        plot = self.page.locator(".histogram .plot")
        plot.scroll_into_view_if_needed()
        box = plot.bounding_box()
        self.page.mouse.move(box["x"] + start * box["width"], box["y"] + box["height"] / 2)
        self.page.mouse.down()
        self.page.mouse.move(box["x"] + end * box["width"], box["y"] + box["height"] / 2, steps=3)
        self.page.mouse.up()
