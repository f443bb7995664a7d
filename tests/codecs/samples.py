"""Seeded values of any declared type, drawn mostly from the edges of what each form can hold."""

from datetime import date, time
from enum import Enum
from functools import cache
from random import Random
from types import NoneType, UnionType
from typing import Annotated, Union, get_args, get_origin

from msgspec import Struct, structs

from gatebook.domain.names import Shape
from gatebook.domain.quantities import DAY, SECOND, Scale
from gatebook.domain.refusals import Refusal
from gatebook.domain.venue import AnyCommand, AnyEvent
from gatebook.engine.records import Entry

INTEGERS = sorted(
    {
        sign * 2**bits + step
        for bits in (0, 5, 7, 8, 15, 16, 30, 31, 32, 53, 62, 63)
        for sign in (1, -1)
        for step in (-1, 0, 1)
        if -(2**63) <= sign * 2**bits + step < 2**63
    }
)
PLAIN_TEXTS = ["a", "NI", "POR", "cork", "seller-0", "belfast-battery-2", "x" * 31, "y" * 32]
PLAIN_TEXTS += [f"same-head-{middle}-same-tail" for middle in "abc"] + ["z" * 64]
SHAPED_TEXTS = ["a", "U" + "A7" * 27 + "B", "0f" * 32, "https://example.org/a"]
"""One for each shape of text."""
ODD_TEXTS = ["", " ", " a", "a ", 'a"b', "a\\b", "a\nb", "\x00", "\x1f", "\x7f", "\x85", "a/b"]
ODD_TEXTS += ["é", "Dún Laoghaire", "東京電力", "⚡🔋", "same-head-é-same-tail", "\u2028", "A b"]
ODD_TEXTS += ["w" * size for size in (65, 255, 256)]
PLAIN_DATES = [date(1972, 1, 1), date(2027, 1, 12), date(2028, 2, 29), date(2198, 12, 31)]
ODD_DATES = [date.min, date(999, 9, 9), date(1971, 12, 31), date(2199, 1, 1), date.max]
# The last two are 2000-02-29 and 2100-03-01, where the rules for leap years differ.
PLAIN_INSTANTS = [365 * DAY, 1_799_744_400 * SECOND, 11_016 * DAY + 1, 47_541 * DAY + 120_000]
ODD_INSTANTS = [0, -1, 365 * DAY - 1, -719_162 * DAY, 2_932_897 * DAY - 1]

_fields = cache(structs.fields)


class Sampler:
    """A `plain` one gives only what a user may send. Another gives all that a log may hold."""

    def __init__(self, seed, plain=False):
        self.random = Random(seed)
        self._plain = plain

    def entry(self, seq, command=AnyCommand, event=AnyEvent):
        return Entry(
            seq,
            self._instant(),
            self.random.choice(["system", "cork", self._text()]),
            self._text(),
            self.value(command),
            [self.value(event) for _ in range(self.random.choice((1, 1, 2, 3)))],
            self.value(Refusal | None),
        )

    def value(self, annotation, depth=0):
        random, origin, arguments = self.random, get_origin(annotation), get_args(annotation)
        if origin is Annotated:
            return self._marked(arguments[1])
        if origin in (Union, UnionType):
            return self.value(random.choice(arguments), depth)
        if origin in (tuple, list):
            count = random.choice((0, 1, 2, 15, 16) if depth < 2 else (0, 1, 2))
            return origin(self.value(arguments[0], depth + 1) for _ in range(count))
        if origin is dict:
            return {f"{self._text()}{n}": self._text() for n in range(random.choice((0, 2, 16)))}
        if issubclass(annotation, Struct):
            return annotation(*(self.value(each.type, depth + 1) for each in _fields(annotation)))
        if issubclass(annotation, Enum):
            return random.choice(list(annotation))
        return {
            NoneType: lambda: None,
            bool: lambda: random.random() < 0.5,
            int: lambda: self._integer(2**53),
            str: self._text,
            date: lambda: self._one_of(PLAIN_DATES, ODD_DATES),
            time: lambda: time(random.randrange(24), random.randrange(60), random.choice((0, 59))),
        }[annotation]()

    def _marked(self, marker):
        if isinstance(marker, Scale):
            return self._integer(10 ** (marker.whole_digits + marker.places))
        if isinstance(marker, Shape):
            texts = (self._text(), *SHAPED_TEXTS)
            return next(filter(marker.pattern.fullmatch, texts)) if self._plain else texts[0]
        return self._instant()

    def _integer(self, plain_limit):
        random = self.random
        number = random.choice(
            (
                random.choice(INTEGERS),
                random.choice((1, -1)) * (plain_limit - 1),
                random.randrange(-999, 999) * 10 ** random.randrange(8),
            )
        )
        return 0 if self._plain and abs(number) >= plain_limit else number

    def _instant(self):
        anytime = self.random.randrange(365 * DAY, 84_000 * DAY)
        return self._one_of([*PLAIN_INSTANTS, anytime, anytime // SECOND * SECOND], ODD_INSTANTS)

    def _text(self):
        return self._one_of([*PLAIN_TEXTS, f"o{self.random.randrange(10**6)}"], ODD_TEXTS)

    def _one_of(self, plain, odd):
        return self.random.choice(plain if self._plain or self.random.random() < 0.7 else odd)
