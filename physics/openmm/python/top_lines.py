"""The preprocessor of GROMACS topologies: conditionals, macros, continued lines and comments.

spex has already put each included file in the place of its #include, between #line markers.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from math import isfinite

from wire import InputError

KEY = "molecule.topology"

_MARKER = re.compile(r'#line (\d+) "(.*)"')
_COMMAND = re.compile(r"\s*#\s*(\S*)\s*(.*?)\s*")
_NUMBER = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)", re.ASCII)
_WORD = re.compile(r"\w+")


@dataclass
class Line:
    file: str
    number: int
    text: str
    directive: str = ""

    def error(self, cause: str) -> InputError:
        directive = f", [ {self.directive} ]" if self.directive else ""
        return InputError(KEY, f"{self.file}, line {self.number}{directive}: {cause}")

    def words(self, least: int, expected: str) -> list[str]:
        words = self.text.split()
        if len(words) < least:
            raise self.error(f'expected {expected}, but the line is "{self.text[:80]}"')
        return words

    def integer(self, word: str, meaning: str) -> int:
        if not re.fullmatch(r"[-+]?\d{1,18}", word, re.ASCII):
            raise self.error(f'{meaning} must be a whole number, but is "{word}"')
        return int(word)

    def real(self, word: str, meaning: str) -> float:
        if not _NUMBER.fullmatch(word) or not isfinite(float(word)):
            raise self.error(f'{meaning} must be a number, but is "{word}"')
        return float(word)

    def reals(self, words: list[str]) -> list[float]:
        """Reads the leading numbers. Like grompp, it ignores any text after them."""
        text, values, end = " ".join(words), [], 0
        while match := _NUMBER.match(text, end):
            values.append(self.real(match[1], "a parameter"))
            end = match.end()
        return values


class Preprocessor:
    def __init__(self) -> None:
        self.macros: dict[str, str] = {}
        # Macros are expanded in the order of their definitions, and are found by their first word.
        self._rank: dict[str, int] = {}
        self._ranks = count()
        self._by_word: dict[str, set[str]] = {}
        self._conditions: list[tuple[Line, bool]] = []

    def lines(self, name: str, text: str) -> Iterator[Line]:
        """Yields each line that has content, with the place where it begins."""
        pending = None
        for line in self._active_lines(name, text):
            if pending:
                line = Line(pending.file, pending.number, f"{pending.text[:-1]} {line.text}")
            pending = line if line.text.endswith("\\") else None
            if not pending:
                line.text = line.text.partition(";")[0].strip()
                if line.text:
                    yield line
        if pending and pending.text[:-1].partition(";")[0].strip():
            raise pending.error("the last line ends in a backslash, so the file may be cut short")
        if self._conditions:
            raise self._conditions[-1][0].error("this conditional has no #endif")

    def _active_lines(self, file: str, text: str) -> Iterator[Line]:
        number = 0
        for content in text.split("\n"):
            number += 1
            if marker := _MARKER.fullmatch(content):
                number, file = int(marker[1]) - 1, marker[2]
            elif command := _COMMAND.fullmatch(content):
                self._obey(Line(file, number, content), command[1], command[2])
            elif self._is_active():
                yield Line(file, number, self._expand(content).rstrip())

    def _is_active(self) -> bool:
        return all(holds for _, holds in self._conditions)

    def _obey(self, line: Line, command: str, argument: str) -> None:
        if command in ("else", "endif"):
            if not self._conditions:
                raise line.error(f"#{command} has no #ifdef or #ifndef before it")
            opening, holds = self._conditions.pop()
            if command == "else":
                self._conditions.append((opening, not holds))
        elif command in ("ifdef", "ifndef", "define", "undef") and not argument and self._is_active():
            raise line.error(f"#{command} needs a name")
        elif command in ("ifdef", "ifndef"):
            # grompp takes the whole rest of the line for the name, a comment included.
            self._conditions.append((line, (argument in self.macros) == (command == "ifdef")))
        elif not self._is_active():
            return
        elif command == "define":
            self._define(*argument.split(None, 1))
        elif command == "undef":
            self.macros.pop(argument, None)
        elif command == "include":
            way_out = "Copy it beside the topology, or set GMXLIB to the folder of GROMACS's force fields"
            raise line.error(f"it includes {argument}, which is not found, or includes itself. {way_out}")
        else:
            raise line.error(f"GROMACS has no #{command}; it knows #include, #define, #undef, #ifdef, #ifndef, #else and #endif")

    def _define(self, name: str, value: str = "") -> None:
        if name not in self.macros:
            self._rank[name] = next(self._ranks)
        self.macros[name] = value
        for word in _WORD.findall(name)[:1]:
            self._by_word.setdefault(word, set()).add(name)

    def _expand(self, text: str) -> str:
        done = -1
        while self._by_word:
            names = (name for word in _WORD.findall(text) for name in self._by_word.get(word, ()))
            due = [(self._rank[name], name) for name in names if self.macros.get(name) and self._rank[name] > done]
            if not due:
                break
            done, name = min(due)
            text = self.macros[name].join(re.split(rf"(?<!\w){re.escape(name)}(?!\w)", text))
        return text
