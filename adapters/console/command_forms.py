"""Lays out the form for any command, for the macro in `commands.html`.

An input is named by its path on the wire, as `times.gate_at` or `steps.0.price`. Options name a
whole column without the number, as `steps.price`.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from gatebook.adapters.commands import PUBLIC_COMMANDS
from gatebook.adapters.console import words
from gatebook.adapters.console.command_types import Part, parts_of

if TYPE_CHECKING:
    from gatebook.adapters.console.visit import Visit

MOST_ROWS = 500

_ROW_NUMBER = re.compile(r"\.\d+(?=\.|$)")
_YES_OR_NO = (("true", "Yes"), ("false", "No"))


@dataclass
class Input:
    """An input, or a group of them. A list of groups has its rows as its children."""

    name: str
    kind: str
    label: str
    hint: str = ""
    required: bool = False
    values: Sequence[str] = ()
    options: Sequence[tuple[str, str]] = ()
    children: list["Input"] = field(default_factory=list)

    @property
    def value(self) -> str:
        return self.values[0] if self.values else ""


def may_send(visit: "Visit", tag: str) -> bool:
    return visit.user.role in PUBLIC_COMMANDS[tag].roles and not visit.moment


def flattened(values: object, path: str = "") -> Iterator[tuple[str, list[str]]]:
    """Values may be nested, or have dotted names."""
    if isinstance(values, Mapping):
        for name, value in values.items():
            yield from flattened(value, f"{path}.{name}" if path else name)
    elif isinstance(values, list | tuple) and any(isinstance(v, Mapping) for v in values):
        for number, value in enumerate(values):
            yield from flattened(value, f"{path}.{number}")
    elif values is not None:
        several = values if isinstance(values, list | tuple) else [values]
        yield path, [str(v).lower() if isinstance(v, bool) else str(v) for v in several]


def row_numbers(names: Mapping[str, object], path: str) -> list[int]:
    pattern = re.compile(rf"{re.escape(path)}\.([0-9]{{1,6}})\.")
    return sorted({int(found[1]) for name in names if (found := pattern.match(name))})


class CommandForm:
    """`refilled` is what a refused form held, and takes the place of `values`."""

    def __init__(
        self, visit: "Visit", tag: str, refilled: Mapping[str, list[str]], **options: Any
    ) -> None:
        self._visit = visit
        self._options = options
        self._refilled = bool(refilled)
        self._values = refilled or dict(flattened(options["values"]))
        self.fixed = dict(flattened(options["fixed"]))
        self._left_out = {*options["omit"], *options["fixed"], *self.fixed}
        self.inputs = self._inputs(parts_of(PUBLIC_COMMANDS[tag]), "", True)

    def _option(self, option: str, name: str) -> Any:
        given = self._options[option]
        return given.get(name, given.get(_ROW_NUMBER.sub("", name)))

    def _inputs(self, parts: Sequence[Part], prefix: str, needed: bool) -> list[Input]:
        names = ((part, prefix + part.name) for part in parts)
        shown = (e for e in names if self._left_out.isdisjoint((e[1], _ROW_NUMBER.sub("", e[1]))))
        inputs = (self._input(part, name, needed and part.required) for part, name in shown)
        return [each for each in inputs if each.children or each.kind != "group"]

    def _input(self, part: Part, name: str, required: bool) -> Input:
        label = self._option("labels", name) or words.field_label(part.name)
        made = Input(name, part.kind, label, self._option("hints", name) or "", required)
        if part.parts and part.many:
            return self._rows(part, made)
        if part.parts:
            return replace(made, children=self._inputs(part.parts, f"{name}.", required))
        made.values = self._values_of(part, name, is_in_row=bool(_ROW_NUMBER.search(name)))
        choices = self._option("choices", name)
        made.options = [(each, words.plain(each)) for each in part.options]
        if choices is not None:
            pairs = (each if isinstance(each, list | tuple) else (each, each) for each in choices)
            made.options = [(str(value), str(text)) for value, text in pairs]
        if part.kind == "tick" and part.nullable:
            return replace(made, kind="choice", options=_YES_OR_NO)
        if made.options or choices is not None:
            return replace(made, kind="ticks" if part.many else "choice")
        if part.many:
            hint = made.hint or "Put a semicolon between them."
            return replace(made, kind="text", hint=hint, values=["; ".join(made.values)])
        return made

    def _values_of(self, part: Part, name: str, is_in_row: bool) -> list[str]:
        """A row's defaults are left blank, so that an untouched row counts as empty."""
        given = self._values.get(name)
        if given is None:
            unset = part.default is None or (is_in_row and part.kind != "tick")
            given = [] if unset else dict(flattened(part.default))[""]
        if part.kind == "datetime-local" and not self._refilled:
            times = (int(each) if each.isdigit() else each for each in given if each)
            return [self._visit.local.field(each) for each in times]
        return given

    def _rows(self, part: Part, made: Input) -> Input:
        filled = max(row_numbers(self._values, made.name), default=-1) + 1
        is_flat = not any(each.parts for each in part.parts)
        count = min(MOST_ROWS, max(filled, self._options["rows"] if is_flat else 1))
        rows = [
            Input(name, "group", "", children=self._inputs(part.parts, f"{name}.", False))
            for name in (f"{made.name}.{number}" for number in range(count))
        ]
        return replace(made, kind="table" if is_flat else "list", children=rows)
