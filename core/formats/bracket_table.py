"""Reads a tournament's teams from a table, with each one's chances of winning each round, or its Elo rating."""

import re
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

from core.formats.tables.any_table import read_table
from core.formats.tables.large_file import LargeFile
from core.formats.tables.numbers import NumberReader, plain_text
from core.formats.tables.spreadsheet import unescape_formula
from core.formats.tables.table import Layout, Record, Typed, required
from core.formats.tables.tidying import refuse_broken_cells, some_of, unread_note, without_totals
from core.kinds.brackets.draw import BYE, MAX_PLACES, MAX_TEAMS, Draw, is_bye
from core.kinds.brackets.space import BracketSpace, Opening
from core.kinds.name_list import Names
from core.support.errors import MarketError, errors_at, excerpt
from core.support.files import memory_errors, read_bytes
from core.support.units import exact

_ROUNDS = [f"win{number}" for number in range(1, MAX_PLACES.bit_length() + 1)]
_ALIASES = {
    **dict.fromkeys(("team", "teamname", "teams"), "team"),
    **dict.fromkeys(("seed", "teamseed"), "seed"),
    **dict.fromkeys(("region", "teamregion"), "region"),
    **dict.fromkeys(("rating", "elo", "elorating"), "rating"),
    **{
        form.format(number): name
        for number, name in enumerate(_ROUNDS, 1)
        for form in ("win{}", "rd{}win", "round{}win", "r{}win")
    },
}
_OTHER_TABLES = ("probability", "prob", "chance", "prior", "price", "shares", "security")
"""A table of events or of trades may have a column of teams too. It is told apart by one of these."""
_LAYOUT = Layout(_ALIASES, lambda columns: "team" in columns, "'team', and either 'rating' or 'win1', 'win2' and so on")
_PLAY_IN_SEED = re.compile(r"([0-9]+)\s*([ab])", re.IGNORECASE)
_NOTHING, _SURE = ("-", "–", "—", "--"), ("✓", "✔")

Rows = Sequence[tuple[str, Record]]


def is_bracket_table(path: Path, encoding: str | None) -> bool:
    """Say whether a file has the header of a tournament's table. It reads no further."""
    is_found = False

    def is_complete(columns: set[str]) -> bool:
        nonlocal is_found
        is_found = "team" in columns and ("other" not in columns or not columns.isdisjoint(("rating", *_ROUNDS)))
        return is_found

    if path.is_file():  # A pipe could not be read again.
        with suppress(MarketError):  # Whichever reader takes the file will say what is wrong with it.
            LargeFile(path, encoding).table(Layout(_ALIASES | dict.fromkeys(_OTHER_TABLES, "other"), is_complete, ""))
    return is_found


def read_bracket(path: Path, encoding: str | None, decimal: str | None) -> Opening:
    """Read a tournament's table, and return the tournament with its results so far and notes on how it was read."""
    data = read_bytes(path)
    with errors_at(str(path)):
        return bracket_in(data, encoding, decimal)


def bracket_in(data: bytes, encoding: str | None, decimal: str | None) -> Opening:
    """Read a tournament's table from the contents of a file, or from text that was pasted."""
    with memory_errors():
        table, notes = without_totals(read_table(data, _LAYOUT, encoding), ("team",), lambda name: False)
        refuse_broken_cells(table, table.columns)
        rounds = [name for name in _ROUNDS if name in table.columns]
        figures = rounds or (["rating"] if "rating" in table.columns else [])
        rows = list(table.records)
        while figures and rows and not _is_bye(rows[-1][1]) and not any(map(rows[-1][1].get, table.columns - {"team"})):
            place, remark = rows.pop()
            notes.append(f"skipped {place}, {excerpt(remark['team'])}, which has no figures")
        places, teams = _places(rows)
        cells = (_bare(record[name]) for _, record in teams for name in figures)
        numbers, prior, ratings = NumberReader(cells, table.separator, decimal), None, None
        draw = Draw.checked(places)
        if rounds:
            prior = _chances(draw, teams, rounds, numbers, notes)
            notes += ["did not read the ratings, since there are chances"] if "rating" in table.columns else []
        elif figures:
            ratings = [_rating(place, record, numbers) for place, record in teams]
        elif unread := unread_note(table, ()):
            raise MarketError(f"it needs {_LAYOUT.needs}, and so {unread[0]}")
        else:
            notes.append("it has no chances or ratings, so every game is even")
        seeds, regions = (_labels(teams, name) for name in ("seed", "region"))
        opening = BracketSpace.opening(places, prior or "uniform", ratings, seeds, regions)
    return opening._replace(notes=[*opening.notes, *notes, *table.notes, *unread_note(table, ())])


def _places(rows: Rows) -> tuple[list[str], Rows]:
    """List the places of the draw, and the rows that are teams. If there are play-ins, every other team has a bye."""
    if (count := sum(not _is_bye(record) for _, record in rows)) > MAX_TEAMS or len(rows) > MAX_PLACES:
        raise MarketError(f"a bracket has from 2 to {MAX_TEAMS} teams, not {count:,}, in at most {MAX_PLACES} places")
    names, lines, waiting = Names(), list[list[str]](), None
    for place, record in rows:
        with errors_at(place):
            name = (
                BYE if _is_bye(record) else (names := names.extended([unescape_formula(required(record, "team"))]))[-1]
            )
        seed = _PLAY_IN_SEED.fullmatch(record.get("seed", ""))
        if waiting is None:
            lines.append([name])
            waiting = (place, seed) if seed else None
        elif seed and seed[1] == waiting[1][1] and seed[2].lower() != waiting[1][2].lower():
            lines[-1].append(name)
            waiting = None
        else:
            break
    if waiting is not None:
        place, seed = waiting
        raise MarketError(
            f"{place}: the seed {excerpt(seed[0])} is for a play-in, but its opponent is not in the next row"
        )
    width = max(map(len, lines), default=1)
    if width > 1 and len(lines) & len(lines) - 1:
        raise MarketError(
            f"the play-ins leave {len(lines)} places, and a draw has 2, 4, 8, 16...; a bye is a row of {BYE}"
        )
    return [name for line in lines for name in (*line, BYE)[:width]], [row for row in rows if not _is_bye(row[1])]


def _is_bye(record: Record) -> bool:
    return is_bye(name := unescape_formula(record["team"])) or name.casefold() in ("bye", "(bye)")


def _chances(
    draw: Draw, teams: Rows, rounds: list[str], numbers: NumberReader, notes: list[str]
) -> list[list[Fraction]]:
    """Read each team's chance of getting through each round."""
    first = _ROUNDS.index(rounds[0])
    if missing := [name for name in _ROUNDS[first : first + len(rounds)] if name not in rounds]:
        raise MarketError(f"it has no column for round {missing[0].removeprefix('win')}")
    # Publishers keep a column for play-ins in a year that has none, and some leave that column out.
    if len(rounds) == draw.rounds + 1 and all(_is_sure(record[rounds[0]]) for _, record in teams):
        rounds = rounds[1:]
    lacks_play_ins = len(rounds) == draw.rounds - 1 and draw.main_round == 1
    if len(rounds) != draw.rounds and not lacks_play_ins:
        raise MarketError(
            f"its {len(draw.teams)} teams play {draw.rounds} rounds, but it has chances for {len(rounds)}"
        )
    start, table = draw.rounds - len(rounds), []
    cells = [record[name] for _, record in teams for name in rounds]
    is_percent = _is_in_percent(teams, rounds[-1], numbers)
    for (place, record), path in zip(teams, draw.paths, strict=True):
        played = {game.round for game in path}
        with errors_at(place):
            texts = (
                required(record, own) if at in played else record[own] or "0" for at, own in enumerate(rounds, start)
            )
            table.append([_chance(text, numbers, is_percent) for text in texts])
    if is_percent:
        notes.append("read the chances as percentages")
    if bounds := sorted({cell for cell in cells if cell[:1] in ("<", ">")}):
        notes.append(f"read {some_of(list(map(excerpt, bounds)))} as halfway to 0 or 1")
    if lacks_play_ins:
        notes.append("it has no column for the play-ins, so their odds are those of winning the round after")
        _add_play_ins(draw, table)
    return table


def _add_play_ins(draw: Draw, table: list[list[Fraction]]) -> None:
    for row in table:
        row.insert(0, Fraction(1))
    for game in (game for game in draw.games if game.round == 0):
        total = sum(table[team][1] for team in game.teams)
        for team in game.teams:
            table[team][0] = table[team][1] / total if total else Fraction(1, 2)


def _is_sure(cell: str) -> bool:
    return cell in _SURE or bool(re.fullmatch(r"(1|100)([.,]0*)?\s*%?", cell))


def _bare(cell: str) -> str:
    """Return the number in a cell, without any percent sign or sign of a bound."""
    return cell if isinstance(cell, Typed) else plain_text(cell).lstrip("<> ").rstrip("% ")


def _is_in_percent(teams: Rows, last: str, numbers: NumberReader) -> bool:
    """Say whether the chances are percentages without their sign. The champions' then add up to about 100."""
    total = Fraction(0)
    for place, record in teams:
        if (cell := record[last]) and cell not in (*_NOTHING, *_SURE) and not plain_text(cell).endswith("%"):
            with errors_at(place):
                total += exact(numbers.plain(_bare(cell)), "a chance")
    return 50 < total < 200


def _chance(cell: str, numbers: NumberReader, is_percent: bool) -> Fraction:
    if cell in (*_NOTHING, *_SURE):
        return Fraction(cell in _SURE)
    chance = exact(numbers.plain(_bare(cell)), "a chance") / (
        100 if is_percent or plain_text(cell).endswith("%") else 1
    )
    if not 0 <= chance <= 1 + Fraction(1, 10**12):
        raise MarketError(f"a chance is from 0 to 1, such as 0.55 or 55%, not {excerpt(cell)}")
    return chance / 2 if cell.startswith("<") else (1 + chance) / 2 if cell.startswith(">") else chance


def _rating(place: str, record: Record, numbers: NumberReader) -> Fraction:
    with errors_at(place):
        return exact(numbers.plain(required(record, "rating")), "a rating")


def _labels(teams: Rows, column: str) -> list[str] | None:
    """Read the seeds or the regions. A region that is written once, as a merged cell is, holds until the next."""
    labels = [unescape_formula(record.get(column, "")) for _, record in teams]
    if column == "region":
        for at in range(1, len(labels)):
            labels[at] = labels[at] or labels[at - 1]
    return labels if any(labels) else None
