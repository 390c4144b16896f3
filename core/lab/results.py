"""An experiment's rows, and their summary."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter
from typing import Any

from core.formats.tables.spreadsheet import Sheet, save_sheets
from core.lab.statistics import Mean, conclusion
from core.lab.trials import Arm, Finding, Trial
from core.simulation.bots import BotFault
from core.support.arguments import FilePath, checked_path

SCORES = ("brier", "log_score", "maker_profit", "volume", "reference_brier", "reference_log_score")
MANIPULATION = ("pushed_from", "pushed_to", "false_price", "recovered", "recovery_trades", "manipulation_cost")
NO_DOUBT = 1e-4
"""A ratio to an all-signals Brier score below this would say nothing about the market."""


class Results(list[dict[str, Any]]):
    """A list with a dict for each maker and run."""

    def __init__(
        self, trials: Sequence[Trial], found: Mapping[int, Finding], name: Callable[[Arm], str] = attrgetter("label")
    ) -> None:
        """`name` says what to call each arm in the summary and the conclusion."""
        super().__init__(found[place].row for place in sorted(found))
        self.is_complete = len(found) == len(trials)
        self._arms: dict[str, dict[int, dict[str, Any]]] = {}
        self._findings, self._name = [(trials[place], found[place]) for place in sorted(found)], name
        self._scores = {*SCORES, *MANIPULATION, *trials[0].arm.code.scores}
        self._idle: dict[tuple[str, int], str] = {}
        for trial, finding in self._findings:
            self._arms.setdefault(name(trial.arm), {})[trial.run] = finding.row
            if finding.why_idle:
                self._idle[name(trial.arm), trial.run] = finding.why_idle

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
        """Return each maker's mean scores. An `_error` is half the width of a 95% interval, or None for one run.

        A score that no run has is left out.
        """
        swept = {
            self._name(trial.arm): {name: own.row[name] for name, _ in trial.arm.swept} for trial, own in self._findings
        }
        return [
            {"maker": label, "runs": len(self._arms[label])}
            | swept[label]
            | {
                name: value
                for key, mean in means.items()
                for name, value in (
                    (key, mean.value),
                    (f"{key}_error", mean.error if math.isfinite(mean.error) else None),
                )
            }
            for label, means in self.means().items()
        ]

    def means(self) -> dict[str, dict[str, Mean]]:
        return {label: self._means_of(list(rows.values())) for label, rows in self._arms.items()}

    def curves(self) -> list[dict[str, Any]]:
        """Return the scores along each run, as a dict for each maker, run and checkpoint."""
        return [
            {"maker": self._name(trial.arm), "run": trial.run, "trades": trades, "brier": moment.brier}
            | {"reference_brier": moment.reference and moment.reference.brier}
            | ({} if moment.false_price is None else {"false_price": moment.false_price})
            for trial, finding in self._findings
            for trades, moment in zip(trial.checkpoints, finding.curve, strict=True)
        ]

    def save(self, path: FilePath) -> None:
        """Save the runs to a new CSV file, or with the summary and the curves to a new `.xlsx` one."""
        save_sheets(self.sheets(), checked_path(path), overwrite=False)

    def sheets(self) -> dict[str, Sheet]:
        return {"Runs": _sheet(self), "Summary": _sheet(self.summary()), "Curves": _sheet(self.curves())}

    def _means_of(self, rows: Sequence[Mapping[str, Any]]) -> dict[str, Mean]:
        keys = (key for key in rows[0] if key in self._scores or key.startswith("profit of "))
        columns = {key: [row[key] for row in rows if row[key] is not None] for key in keys}
        means = {key: Mean.of(values) for key, values in columns.items() if values}
        if len(columns["reference_brier"]) == len(rows) and means["reference_brier"].value >= NO_DOUBT:
            means["brier_ratio"] = Mean.ratio(columns["brier"], columns["reference_brier"])
        return means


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
