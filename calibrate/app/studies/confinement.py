"""What keeps a study inside its own folder: plain file names, and no Python."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import count
from pathlib import Path, PurePosixPath, PureWindowsPath

from calibrate.errors import InputError
from calibrate.study.settings import Study

_FORBIDDEN = re.compile(r'[\x00-\x1f\x7f<>:"/\\|?*\ud800-\udfff]')
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) *(\.|$)")
_LONGEST_STEM, _LONGEST_SUFFIX = 60, 8


def last_part(path: str) -> str:
    """Return a file's own name, whichever system its path was written on."""
    return PureWindowsPath(path).name


def comparable(name: str) -> str:
    """Return a file's name as a disk compares it that ignores case and the form of accents."""
    return unicodedata.normalize("NFC", name).casefold()


def free_name(wanted: str, taken: Iterable[str]) -> str:
    """Return a name like the wanted one that stays in its folder on every system, and is not taken."""
    name = PurePosixPath(_FORBIDDEN.sub("-", last_part(wanted)).strip(". ") or "tests")
    stem, suffix = name.stem[:_LONGEST_STEM].rstrip(". "), name.suffix[:_LONGEST_SUFFIX].rstrip(" ")
    stem = f"-{stem}" if _DEVICE.match(stem) else stem
    others = set(map(comparable, taken))
    candidates = (f"{stem}-{number}{suffix}" if number > 1 else f"{stem}{suffix}" for number in count(1))
    return next(candidate for candidate in candidates if comparable(candidate) not in others)


def leaves_its_folder(path: str) -> bool:
    parsed = PureWindowsPath(path)
    return bool(parsed.anchor) or ".." in parsed.parts


def named_files(study: Study) -> list[str]:
    return list(dict.fromkeys(source.file for source in (study.data, *study.data.sources) if source.file))


def refuse_python(study: Study) -> None:
    if any(model.python is not None for model in study.all_models):
        raise InputError(
            "This study names a Python file, and the page never runs one. If you trust the file, run the study in a "
            "terminal: calibrate run STUDY --allow-python."
        )


def check_confined(study: Study, folder: Path) -> None:
    """Refuse a study that would run Python, or read anything but the plain files of its folder."""
    refuse_python(study)
    own = {comparable(path.name) for path in folder.iterdir() if not path.is_symlink() and path.is_file()}
    for name in named_files(study):
        if comparable(name) not in own or (folder / name).is_symlink():
            raise InputError(f'The study names "{name}", which is not one of its own files. Open the study anew.')
