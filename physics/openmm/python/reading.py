"""What the readers of text files share. Each mistake is reported with its line and its cause."""

import math
import re
import traceback
from pathlib import Path

# Python words these itself, so their messages tell a user nothing.
_PYTHONS_OWN = (LookupError, AttributeError, AssertionError, StopIteration, ArithmeticError, NameError, TypeError, ValueError)


class FormatError(Exception):
    """Lines count from 1."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")


def lines_of(path: Path) -> list[str]:
    """Without the blank lines at the end, and with any pasted minus signs and fixed spaces made plain."""
    return path.read_text("utf-8").translate(str.maketrans("\u2212\u2013\u00a0", "-- ")).rstrip().split("\n")


def quoted(text: str) -> str:
    text = " ".join(text.split())
    return f'"{text[:40]}…"' if len(text) > 40 else f'"{text}"'


def read_number(word: str, line: int, what: str) -> float:
    """Fortran's exponents, as in 1.0D-3, are read too."""
    try:
        number = float(word.upper().replace("D", "E"))
    except ValueError:
        number = math.nan
    if math.isfinite(number):
        return number
    if not word.strip():
        raise FormatError(line, f"{what} is missing")
    hint = "; write a decimal comma as a point" if "," in word else "; it has overflowed its field" if "**" in word else ""
    raise FormatError(line, f"{what} is {quoted(word)}, which is not a finite number{hint}")


def read_count(lines: list[str], index: int) -> int:
    """The number of atoms, with which the line at that index begins."""
    words = lines[index].split() if index < len(lines) else []
    if not words or not words[0].isdecimal() or int(words[0]) == 0:
        found = f"it is {quoted(lines[index])}" if words else "it is empty" if index < len(lines) else "the file ends before it"
        raise FormatError(index + 1, f"this line must give the number of atoms, but {found}")
    return int(words[0])


def require_lines(lines: list[str], needed: int, what: str) -> None:
    if len(lines) < needed:
        raise FormatError(len(lines), f"the file ends here, but needs {needed} lines for {what}; it may be cut short")


def in_words(error: BaseException) -> str:
    """Its message, and where it was raised."""
    words = " ".join(f"{type(error).__name__}: {error}".split())
    last = traceback.extract_tb(error.__traceback__)[-1]
    return words if isinstance(error, ImportError | SyntaxError) else f"{words} ({Path(last.filename).name}, line {last.lineno})"


def why_unreadable(error: Exception) -> str:
    """The message of a reader that has found a mistake, or else the likely causes of its having tripped over one."""
    if isinstance(error, FormatError):
        return str(error)
    slip = next((link for link in (error, error.__context__) if link is not None and _is_a_slip(link)), None)
    if slip is None:
        return re.sub(r' "<_io\.\w+ object at \w+>"', "", str(error))
    causes = "it may be cut short, lack a section, or have a line that does not follow the format"
    return f"{causes}. The reader stopped with {in_words(slip)}" + ("" if slip is error else f", and says: {error}")


def _is_a_slip(error: BaseException) -> bool:
    """Whether Python raised the error, and not a reader that knew what is wrong."""
    frames = traceback.extract_tb(error.__traceback__)
    on_purpose = not frames or ((frames[-1].line or "").startswith("raise ") and " " in str(error))
    return isinstance(error, _PYTHONS_OWN) and not on_purpose


def first_of_frames(frames: int) -> list[str]:
    """The warning for a file of several frames, to follow its name."""
    return [f"has {frames} frames, and only the first is read; to use another, save it in a file of its own"] * (frames > 1)
