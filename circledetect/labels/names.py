"""Find the images that a file of labels names, wherever and on whatever system it was written."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import takewhile
from pathlib import Path, PurePosixPath

from circledetect.labels.decoding import spellings
from circledetect.labels.records import Entry, LabelError

Parts = tuple[str, ...]


def fold(name: str) -> str:
    """A name as Windows and macOS compare it: whatever its case, or the form of its accents."""
    return unicodedata.normalize("NFC", name).casefold().strip()


def _parts(name: str) -> Parts:
    return tuple(part for part in re.split(r"[/\\]", fold(name)) if part not in ("", "."))


def _shared_ending(first: Parts, second: Parts) -> int:
    return sum(takewhile(bool, map(str.__eq__, reversed(first), reversed(second))))


class ImageNames:
    """The images of a folder, by their paths within it."""

    def __init__(self, folder: Path, images: Iterable[str]) -> None:
        self._folder = _parts(os.path.abspath(folder))
        self._by_name: dict[str, list[str]] = defaultdict(list)
        self._by_stem: dict[str, list[str]] = defaultdict(list)
        for image in images:
            name = _parts(image)[-1]
            self._by_name[name].append(image)
            self._by_stem[PurePosixPath(name).stem].append(image)

    def resolve(self, entries: Mapping[str, Entry]) -> tuple[dict[str, Entry], list[str]]:
        """The entries by image, and the names that are not of this folder's images."""
        by_prefix: dict[Parts, list[tuple[str, str]]] = defaultdict(list)
        for name, entry in entries.items():
            if match := self._match(name, entry.place):
                by_prefix[match[1]].append((name, match[0]))
        # A file may cover several folders with the same names in them. Only one of them is ours.
        ranked = sorted(by_prefix, key=self._likeness, reverse=True)
        if len(ranked) > 1 and self._likeness(ranked[0]) == self._likeness(ranked[1]):
            first, second = (by_prefix[prefix][0][0] for prefix in ranked[:2])
            raise LabelError(
                f"{entries[second].place}: {first} and {second} are in different folders, "
                "and either could be the one that is being evaluated"
            )
        found: dict[str, Entry] = {}
        used = dict(by_prefix[ranked[0]]) if ranked else {}
        for name, image in used.items():
            if found.setdefault(image, entries[name]) is not entries[name]:
                raise LabelError(
                    f"{entries[name].place}: {image} is spelled another way at {found[image].place}"
                )
        return found, [name for name in entries if name not in used]

    def _likeness(self, prefix: Parts) -> tuple[int, bool]:
        shared = _shared_ending(prefix, self._folder)
        return shared, shared == len(prefix)

    def _match(self, name: str, place: str) -> tuple[str, Parts] | None:
        """The image that a name stands for, and the folders that the name puts before it."""
        fits: dict[str, tuple[tuple[bool, int, bool, bool], Parts]] = {}
        for spelling in spellings(name):
            if not (parts := _parts(spelling)):
                continue
            for image in self._by_name.get(parts[-1]) or self._by_stem.get(parts[-1], []):
                written, actual = parts[:-1], _parts(image)[:-1]
                shared = _shared_ending(written, actual)
                if shared == min(len(written), len(actual)):
                    exact = spelling.endswith(image)
                    rank = spelling == name, shared, shared == len(actual), exact
                    fits.setdefault(image, (rank, written[: len(written) - shared]))
        if not fits:
            return None
        best, *others = sorted(fits, key=lambda image: fits[image][0], reverse=True)
        if others and fits[others[0]][0] == fits[best][0]:
            raise LabelError(f"{place}: {name} could be {best} or {others[0]}")
        return best, fits[best][1]
