"""An experiment's rows, and their summary."""

from collections.abc import Mapping, Sequence
from typing import Any

from core.formats.spreadsheet import Sheet, save_sheets
from core.lab.statistics import Mean, conclusion
from core.lab.trials import Finding, Trial
from core.support.arguments import FilePath, checked_path

SCORES = ("brier", "log_score", "maker_profit", "volume", "reference_brier", "reference_log_score")


class Results(list[dict[str, Any]]):
    """A list with a dict for each maker and run."""

    def __init__(self, trials: Sequence[Trial], found: Mapping[int, Finding]) -> None:
        super().__init__(found[place].row for place in sorted(found))
        self.is_complete = len(found) == len(trials)
        self._arms: dict[str, dict[int, dict[str, Any]]] = {}
        for place in sorted(found):
            self._arms.setdefault(trials[place].arm.label, {})[trials[place].run] = found[place].row

    @property
    def conclusion(self) -> str:
        return conclusion(self._arms)

    def summary(self) -> list[dict[str, Any]]:
        """For each maker: each score's mean, and as `_error`, half the width of its 95% interval (None for one run)."""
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
        """To a new CSV file, or with the summary to a new `.xlsx` one."""
        save_sheets(self.sheets(), checked_path(path), overwrite=False)

    def sheets(self) -> dict[str, Sheet]:
        return {"Runs": _sheet(self), "Summary": _sheet(self.summary())}


def _sheet(rows: Sequence[Mapping[str, Any]]) -> Sheet:
    keys = list(dict.fromkeys(key for row in rows for key in row))
    return [keys, *([row.get(key) for key in keys] for row in rows)]
