"""The files that an example plays, kept where a saved scene finds them again."""

import hashlib
import itertools
import shutil
import uuid
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from ....core.errors import VersorError
from ...live.takes.journal import user_folder

_DIGEST_LETTERS = 8


def usual_folder() -> Path:
    return user_folder() / "examples"


@dataclass(frozen=True)
class FileStore:
    """Keeps files in folders under `root`. Closing `undo` removes those that it has added."""

    root: Path
    undo: ExitStack

    def keep(self, name: str, write: Callable[[Path], None]) -> Path:
        """Have `write` fill an empty folder, and return a lasting one with those files.

        The folder is named after what it holds. So an example that is opened again shares the files of the
        first, and none that a saved scene plays is ever replaced. Raises VersorError if it cannot write.
        """
        draft = self.root / f".draft-{uuid.uuid4().hex}"
        try:
            draft.mkdir(parents=True)
            write(draft)
            return self._settle(draft, name)
        except OSError as error:
            raise VersorError(f"Cannot keep the example's files in {self.root}: {error.strerror}") from None
        finally:
            shutil.rmtree(draft, ignore_errors=True)

    def _settle(self, draft: Path, name: str) -> Path:
        files = sorted(path.relative_to(draft) for path in draft.rglob("*") if path.is_file())
        digest = _digest(draft, files)
        folder = self.root / f"{name}-{digest}"
        numbers = itertools.count(2)
        while folder.exists():
            if _digest(folder, files) == digest:
                return folder
            # The user has changed those files, so they are the user's now.
            folder = self.root / f"{name}-{digest}-{next(numbers)}"
        draft.rename(folder)
        self.undo.callback(shutil.rmtree, folder, ignore_errors=True)
        return folder


def _digest(folder: Path, files: list[Path]) -> str:
    """Return a short name for the contents of those of the files that the folder has."""
    digest = hashlib.sha256()
    for file in files:
        if (folder / file).is_file():
            digest.update((folder / file).read_bytes())
    return digest.hexdigest()[:_DIGEST_LETTERS]
