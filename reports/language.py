"""Putting a report's English into another language, by the phrase book `text/CODE.yaml`.

A phrase's gaps are `{#}` for a number with its unit, `{=}` for text to keep, and `{}` for a phrase in turn.
Numbers are carried over as they are written, and what the book lacks stays English.
"""

import functools
import re
from collections.abc import Iterable
from importlib import resources
from typing import Any

import yaml

from rfbench.core.errors import InputError, suggest

LANGUAGES = ("en", "ja")
_GAP = re.compile(r"(\{[#=]?\})")
_NUMBER = r"([-+−]?(?:\d[\d,.e+-]*|inf|nan)(?:°| [kMGmcuµn]?(?:Hz|dB[\w/]*|W|m|s))?)"
_GAPS = {"{#}": _NUMBER, "{=}": "(.+?)", "{}": "(.+?)"}
_FIRST_STAND_IN = 0xF0000  # a private-use plane


class Verbatim(str):
    """Users' and instruments' own words, which no language changes."""


@functools.cache
def read_text(name: str) -> Any:
    return yaml.safe_load(resources.files("rfbench.reports").joinpath("text", f"{name}.yaml").read_text("utf-8"))


def check_language(code: str) -> None:
    if code not in LANGUAGES:
        raise InputError(f"There are no reports in the language {code}. {suggest(code, LANGUAGES)}")


class Language:
    def __init__(self, code: str, names: Iterable[str] = ()) -> None:
        """`names` are left alone wherever they stand in a sentence."""
        check_language(code)
        self.code = code
        own = sorted({name for name in names if re.search("[a-z]", name)}, key=len, reverse=True)
        self._stand_ins = {name: chr(_FIRST_STAND_IN + number) for number, name in enumerate(own)}
        self._originals = {ord(stand_in): name for name, stand_in in self._stand_ins.items()}
        self._names = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, own)) or '(?!)'})(?!\w)")
        phrases: dict[str, str] = {} if code == "en" else read_text(code)
        # A name such as "cable" is also a word of some phrases, and must not hide them.
        book = phrases | {self._mask(phrase): text for phrase, text in phrases.items() if phrase not in own}
        self._words = {phrase.lower(): text for phrase, text in book.items() if not _GAP.search(phrase)}
        with_gaps = sorted(filter(_GAP.search, book), key=lambda phrase: -len(_GAP.sub("", phrase)))
        self._phrases = [(_pattern(phrase), _GAP.findall(phrase), book[phrase]) for phrase in with_gaps]
        self._translate = functools.cache(self._look_up)

    def __call__(self, text: str) -> str:
        if self.code == "en" or isinstance(text, Verbatim):
            return text
        if text not in self._stand_ins and (whole := self._words.get(text.lower())):
            return whole
        return self._translate(self._mask(text)).translate(self._originals)

    def _mask(self, text: str) -> str:
        return self._names.sub(lambda name: self._stand_ins[name[0]], text)

    def _look_up(self, text: str) -> str:
        if not re.search("[a-z]", text):
            return self._words.get(text.lower(), text)
        return min(self._readings(text), key=_english_left)

    def _readings(self, text: str) -> Iterable[str]:
        """Every way to read the text, the most specific first."""
        if text.lower() in self._words:
            yield self._words[text.lower()]
            return
        yield from self._in_halves(text, ": ", ": ")
        yield from self._in_halves(text, "; ", "; ")
        for pattern, gaps, translation in self._phrases:
            if (match := pattern.fullmatch(text)) and not any(map(_closes_a_bracket_first, match.groups())):
                parts = zip(gaps, match.groups(), strict=True)
                yield translation.format(*(self._translate(part) if gap == "{}" else part for gap, part in parts))
        yield text
        yield from self._in_halves(text, ", ", "、")

    def _in_halves(self, text: str, separator: str, translation: str) -> Iterable[str]:
        head, found, rest = text.partition(separator)
        if found and head.count("(") == head.count(")"):
            yield self._translate(head) + translation + self._translate(rest)


def _pattern(phrase: str) -> re.Pattern[str]:
    return re.compile("".join(_GAPS.get(part, re.escape(part)) for part in _GAP.split(phrase)))


def _closes_a_bracket_first(text: str) -> bool:
    return ")" in text.partition("(")[0]


def _english_left(text: str) -> int:
    return len(re.findall("[a-z]", text))
