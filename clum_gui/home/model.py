"""The list of a person's questions: those in their folder, and every other file that they have opened or saved."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, QStandardPaths, Signal, Slot

from clum_gui.home.folder import Questions, files_in, load_cards, look_over, save_cards
from clum_gui.runtime.jobs import Job

READING_SECONDS = 0.15
"""While many files have to be read, the page is brought up to date this often."""
LISTED = "recent"
"""The setting that lists the files. Earlier releases kept their recent files in it, which so join the list."""


def usual_folder() -> Path:
    """Return the folder for questions, inside the platform's own folder for programs' data."""
    data = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
    return Path(data, "CLUM", "Questions")


def has_questions(settings: QSettings, folder: Path) -> bool:
    return bool(files_in(folder)) or any(path.exists() for path in _listed(settings))


def _listed(settings: QSettings) -> list[Path]:
    names = settings.value(LISTED, [], list)
    return [Path(name) for name in names if isinstance(name, str)] if isinstance(names, list) else []


class QuestionsModel(QObject):
    """Knows which files are the user's questions, and keeps a card for each. No file is read until `refresh`."""

    changed = Signal()

    def __init__(self, settings: QSettings, folder: Path, parent: QObject) -> None:
        super().__init__(parent)
        self._settings, self.folder = settings, folder.resolve()
        self.questions: Questions | None = None
        """Every question, the latest first, or None before the first look."""
        self._job = Job(self)
        self._job.finished.connect(self._adopt)

    def listed(self) -> list[Path]:
        """List the files that have been opened or saved, which keep their cards even if they go missing."""
        return _listed(self._settings)

    def remember(self, path: Path) -> None:
        if path.resolve() not in (listed := self.listed()):
            self._set_listed([*listed, path.resolve()])

    def forget(self, path: Path) -> None:
        self._set_listed([other for other in self.listed() if other != path])

    @Slot()
    def refresh(self) -> None:
        """Look for files that have come, gone or changed."""
        self._job.refresh(partial(self._look, self.listed(), self.questions), instant=False)

    @Slot()
    def watch(self) -> None:
        """Refresh, unless that is already under way."""
        if not self._job.is_busy:
            self.refresh()

    def _set_listed(self, paths: list[Path]) -> None:
        self._settings.setValue(LISTED, [str(path) for path in paths])
        if self.questions is not None:
            self.refresh()

    def _look(self, listed: list[Path], known: Questions | None) -> tuple[Questions, bool]:
        """Run on a worker. The first look reads no market, so that the saved cards appear at once."""
        paths = {*listed, *(path.resolve() for path in files_in(self.folder))}
        if known is None:
            return look_over(paths, load_cards(self.folder), 0)
        found, is_finished = look_over(paths, known, READING_SECONDS)
        if is_finished and found != known:
            save_cards(self.folder, found)
        return found, is_finished

    @Slot(object)
    def _adopt(self, looked: tuple[Questions, bool]) -> None:
        self.questions, is_finished = looked
        self.changed.emit()
        if not is_finished:
            self.refresh()
