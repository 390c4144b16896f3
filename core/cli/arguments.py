"""Arguments that several commands share. Numbers arrive as text, so that they stay exact."""

from pathlib import Path
from typing import Annotated

from core.cli.signatures import Argument, Option

File = Annotated[Path, Argument(metavar="FILE", help="The market file.")]
SecurityText = Annotated[
    str,
    Argument(metavar="SECURITY", help="Such as `68..69`, `'PA & !GA'` or `Alice`."),
]
Trader = Annotated[str, Option(metavar="NAME", help="Who trades.")]
SpendCash = Annotated[str | None, Option("--spend", metavar="CASH", help="Buy as many shares as this pays for.")]
TargetPrice = Annotated[str | None, Option("--to-price", metavar="P", help="Trade until the price reaches this.")]
Seed = Annotated[int | None, Option(metavar="S", help="Makes the run repeatable.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object.")]
Bots = Annotated[list[Path] | None, Option("--bot", metavar="BOT.py", help="A bot to join the crowd. Its code is run.")]
