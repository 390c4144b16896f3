"""An experiment's rows, and their summary."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from core.formats.tables.spreadsheet import Sheet, save_sheets
from core.lab.statistics import Mean, conclusion
from core.lab.trials import Finding, Trial
from core.simulation.bots import BotFault
from core.support.arguments import FilePath, checked_path

SCORES = ("brier", "log_score", "maker_profit", "volume", "reference_brier", "reference_log_score")


class Results(list[dict[str, Any]]):
    """A list with a dict for each maker and run."""

    def __init__(self, trials: Sequence[Trial], found: Mapping[int, Finding]) -> None:
        super().__init__(found[place].row for place in sorted(found))
        self.is_complete = len(found) == len(trials)
        self._arms: dict[str, dict[int, dict[str, Any]]] = {}
        self._idle: dict[tuple[str, int], str] = {}
        for place in sorted(found):
            self._arms.setdefault(trials[place].arm.label, {})[trials[place].run] = found[place].row
            if found[place].why_idle:
                self._idle[trials[place].arm.label, trials[place].run] = found[place].why_idle

    @property
    def conclusion(self) -> str:
        """Say in words what the runs show about the makers, and that any in which nothing traded are left out."""
        if not self._idle:
            return conclusion(self._arms)
        reason = Counter(self._idle.values()).most_common(1)[0][0]
        if len(self._idle) == len(self):
            return f"Nothing traded in any run, so there is nothing to compare: {reason}."
        traded = {
            label: {run: row for run, row in rows.items() if (label, run) not in self._idle}
            for label, rows in self._arms.items()
        }
        never = [label for label, rows in traded.items() if not rows]
        among = f", among them all those of {' and '.join(never)}" if never else ""
        left_out = f"Nothing traded in {len(self._idle):,} of {len(self):,} runs{among}, so those are left out"
        return f"{conclusion({label: rows for label, rows in traded.items() if rows})} {left_out}: {reason}."

    def summary(self) -> list[dict[str, Any]]:
        """Return each maker's mean scores. An `_error` is half the width of a 95% interval, or None for one run."""
        return [
            {"maker": label, "runs": len(self._arms[label])}
            | {
                name: value
                for key, mean in means.items()
                for name, value in (
                    (key, mean.value),
                    (f"{key}_error", mean.error if len(self._arms[label]) > 1 else None),
                )
            }
            for label, means in self.means().items()
        ]

    def means(self) -> dict[str, dict[str, Mean]]:
        return {
            label: {
                key: Mean.of([row[key] for row in rows.values()])
                for key in next(iter(rows.values()))
                if key in SCORES or key.startswith("profit of ")
            }
            for label, rows in self._arms.items()
        }

    def save(self, path: FilePath) -> None:
        """Save the runs to a new CSV file, or with the summary to a new `.xlsx` one."""
        save_sheets(self.sheets(), checked_path(path), overwrite=False)

    def sheets(self) -> dict[str, Sheet]:
        return {"Runs": _sheet(self), "Summary": _sheet(self.summary())}


def faults_by_bot(found: Mapping[int, Finding]) -> dict[str, list[BotFault]]:
    """Group the faults by bot. A bot has one for each run in which it was stopped."""
    faults: dict[str, list[BotFault]] = {}
    for place in sorted(found):
        for fault in found[place].faults:
            faults.setdefault(fault.bot, []).append(fault)
    return faults


def _sheet(rows: Sequence[Mapping[str, Any]]) -> Sheet:
    keys = list(dict.fromkeys(key for row in rows for key in row))
    return [keys, *([row.get(key) for key in keys] for row in rows)]
