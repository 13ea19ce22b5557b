"""Matching names however they are capitalised, spaced or accented."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from .cells import tidy

_ACCENTS = re.compile("[\u0300-\u036f\u200c\u200d]")  # and the joiners, which do not show
_STROKES = str.maketrans("øłđı–—’", "oldi--'")
_MOST_HINTS = 50  # a hint compares with every name, and a wrong column can hold a million strangers


def name_key(name: str) -> str:
    name = tidy(name)
    if name.isascii():
        return name.lower()
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", name)).casefold().translate(_STROKES)


@lru_cache(4096)
def title_key(title: str) -> str:
    """For titles and choices, where spaces and punctuation do not count either."""
    key = name_key(title)
    return re.sub(r"[\W_]+", "", key.replace("/", "per")) or key


class Names:
    """A set of names, each under the spelling that came first."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._spellings: dict[str, str] = {}
        self._hints: dict[tuple[str, float], str | None] = {}
        for name in names:
            self.add(name)

    def add(self, name: str) -> str:
        key = name_key(name)
        return self._spellings.setdefault(name if key == name else key, name)

    def find(self, name: str) -> str | None:
        return self._spellings.get(name_key(name))

    def listed(self, text: str) -> list[str]:
        """The names in a cell such as F1 | F2, unless that is a name itself."""
        parts = [] if self.find(text) else [part.strip() for part in text.split("|") if part.strip()]
        return parts or [text]

    def nearest(self, name: str, likeness: float = 0.5) -> str | None:
        if (name, likeness) not in self._hints and len(self._hints) < _MOST_HINTS:
            near = difflib.get_close_matches(name_key(name)[:100], self._spellings, 1, likeness)
            self._hints[name, likeness] = self._spellings[near[0]] if near else None
        return self._hints.get((name, likeness))

    def hint(self, name: str) -> str:
        near = self.nearest(name)
        return f'Did you mean "{near}"?' if near else ""
