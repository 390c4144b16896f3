"""What a market asks its host to do next: give news that is due, settle, or mend a market that has become thin."""

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from core.ledger import State
from core.views import formatting
from core.views.hosting.depth import thin_notice
from core.views.hosting.news import cancellation_notice, choice_of, only_result
from core.views.kinds.kind import NewsChoice
from core.views.kinds.registry import view_of


class Topic(Enum):
    CANCELLED = auto()
    SETTLE = auto()
    CALLS = auto()
    DUE = auto()
    THIN = auto()


class Prompt(NamedTuple):
    """A sentence, with the words on any button that acts on it."""

    topic: Topic
    text: str
    verb: str = ""
    occasion: object = None
    """A prompt that was dismissed comes back when this changes."""
    choices: Sequence[NewsChoice] = ()
    factor: int | None = None

    @property
    def key(self) -> tuple[Topic, object]:
        return self.topic, self.occasion


def prompts_of(state: State, trader: str, news_seen: int, calls: Sequence[str] = ()) -> list[Prompt]:
    """List the prompts, the most pressing first. `calls` is the news that a demo has to give."""
    if state.settlement is not None:
        return []
    prompts = []
    if cancelled := cancellation_notice(state, trader, news_seen):
        prompts.append(Prompt(Topic.CANCELLED, cancelled, occasion=state.known[-1]))
    if (outcome := state.book.only_outcome) is not None:
        left = only_result(state, outcome)
        return [*prompts, Prompt(Topic.SETTLE, f"The news leaves {left}. Settle to pay everyone.", "Settle…")]
    if left_to_call := len(list(calls_left(state, calls))):
        prompts.append(_calls_prompt(state, len(calls) - left_to_call, len(calls)))
    if due := view_of(state.space).due_news(state):
        chance = formatting.percent(max(1 - state.curve(due[0]).price.value, 0))
        text = f"Days that have passed still hold {chance} of the chance. If it has not happened, tell the market."
        choices = [choice_of(state, security) for security in due]
        prompts.append(Prompt(Topic.DUE, text, "Not by today…", due[0].key, choices))
    if (thin := thin_notice(state)) is not None:
        verb = "" if thin.factor is None else "Deepen it…"
        prompts.append(Prompt(Topic.THIN, thin.text, verb, state.liquidity, factor=thin.factor))
    return prompts


def calls_left(state: State, calls: Sequence[str]) -> Iterator[str]:
    """Yield the calls that no news has yet decided, in order."""
    view = view_of(state.space)
    return (text for text in calls if not view.is_decided(state, state.security(text)))


def _calls_prompt(state: State, made: int, total: int) -> Prompt:
    latest = f" Latest: {choice_of(state, state.known[-1]).label}." if state.known else ""
    text = f"{made} of {total} called, in a made-up order.{latest}"
    return Prompt(Topic.CALLS, text, "Carry on" if made else "Start the calls")
