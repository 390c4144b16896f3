"""The question that is asked before someone else's change is undone."""

from collections.abc import Sequence

from core.support import fold_name, listed

NAMES_SHOWN = 3


def undo_question(description: str, traders: Sequence[str], asker: str) -> str:
    """Ask whether to take back a change that those traders made. It is empty if none but the asker had a part in it."""
    others = [name for name in traders if fold_name(name) != fold_name(asker)]
    if not others:
        return ""
    if len(others) > NAMES_SHOWN + 1:
        others[NAMES_SHOWN:] = [f"{len(others) - NAMES_SHOWN:,} others"]
    return f"This would undo what {listed(others)} did. Take back {description}?"
