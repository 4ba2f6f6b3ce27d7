"""The whole program: the model, and each function, dataclass and constant that it reaches."""

import dataclasses
import inspect
import itertools
import json
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from importlib.resources import files
from typing import Any

import numpy as np

from astrobook.explore._translate import kinds
from astrobook.explore._translate.kinds import (
    ANY,
    ARRAY,
    BOOL,
    DICT,
    NUMBER,
    TEXT,
    Code,
    Kind,
    TranslationError,
    Unsupported,
)
from astrobook.explore._translate.source import Source
from astrobook.explore._translate.statements import Body

_DEFINED = re.compile(r"\bg\d+_\w*")


def translate(model: Callable[..., Any], examples: Mapping[str, Sequence[Any]]) -> str:
    """A JavaScript expression for a function that takes an object of settings and returns what ``model`` does.

    ``examples`` gives the values that each setting can take. Dicts come back as Maps.
    """
    program, arguments, given = Program(model), [], []
    try:
        if not inspect.isfunction(model):
            raise Unsupported(f"the model must be written with def; got {model!r:.80}")
        for name, parameter in inspect.signature(model).parameters.items():
            if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
                raise Unsupported(f"the model must name each argument; got {parameter}")
            values = [program.constant(value, name) for value in examples.get(name, [parameter.default])]
            arguments.append(f"settings[{json.dumps(name)}]" if name in examples else values[0].text)
            given.append(kinds.item_of(tuple(value.kind for value in values)))
        main = f"return (settings) => {program.function(model, tuple(given)).text}({', '.join(arguments)});"
    except Unsupported as reason:
        raise TranslationError(f"This cannot run in a browser: {reason}.") from None
    return _with_runtime(program, main)


def translate_kernel(function: Callable[..., Any]) -> str:
    """A JavaScript expression for one of astrolib's kernels, which takes what its annotations say, in order."""
    program = Program(function)
    given = tuple(kinds.annotated(each.annotation) for each in inspect.signature(function).parameters.values())
    return _with_runtime(program, f"return {program.function(function, given).text};")


def _with_runtime(program: "Program", main: str) -> str:
    runtime = files(__package__).joinpath("runtime.js").read_text(encoding="utf-8")
    return f'(() => {{\n"use strict";\n{runtime}\n{program.link(main)}\n}})()'


class Program:
    def __init__(self, model: Callable[..., Any]) -> None:
        self._home = getattr(model, "__module__", None)
        self._counter = itertools.count()
        self._definitions: dict[str, str] = {}
        self._functions: dict[tuple[Any, tuple[Kind, ...]], Code] = {}
        self._open: list[Any] = []
        self._records: dict[type, str] = {}
        self._constants: dict[int, tuple[Any, Code]] = {}
        self._members: set[str] = set()
        # Attributes read from values of unknown kind, each with the error to raise if no dataclass has it.
        self.wanted: dict[str, TranslationError] = {}

    def fresh(self, prefix: str, hint: str = "") -> str:
        return f"{prefix}{next(self._counter)}_" + re.sub(r"\W", "_", hint, flags=re.ASCII)

    def follows(self, thing: Any) -> bool:
        """Whether this is a function or class of astrolib or of the model's own cell, and so has source to follow."""
        plain = getattr(thing, "py_func", thing)  # a numba kernel keeps its Python there
        ours = kinds.is_library(plain) or getattr(plain, "__module__", "") == self._home
        return ours and (inspect.isfunction(plain) or isinstance(plain, type))

    def function(self, function: Any, given: tuple[Kind, ...]) -> Code:
        """The name of ``function``, translated for arguments of the given kinds, and the kind that it returns."""
        if (function, given) not in self._functions:
            if function in self._open:
                raise Unsupported(f"{function.__name__} calls itself; write a loop")
            source = Source(function)
            self._open.append(function)
            try:
                made = Body(self, source, {}).define(source.tree, given)
            finally:
                self._open.pop()
            name = self.fresh("g", function.__name__)
            self._definitions[name] = f"function {name}{made.text}"
            self._functions[function, given] = Code(name, made.kind)
        return self._functions[function, given]

    def record(self, cls: type) -> str:
        """The name of the JavaScript class for a record, whose constructor takes the fields in order."""
        if cls in self._records:
            return self._records[cls]
        # In astrolib, __post_init__ holds only checks. Elsewhere it might compute.
        if not kinds.is_record(cls) or (hasattr(cls, "__post_init__") and not kinds.is_library(cls)):
            raise Unsupported(f"{cls.__name__} is not a plain dataclass")
        fields = list(inspect.signature(cls).parameters)
        self._records[cls] = name = self.fresh("g", cls.__name__)
        self._definitions[name] = ""  # a class must stand before the constants that its properties use
        self._members.update(fields)
        parts = [f"constructor({', '.join(f'${f}' for f in fields)}) {{", *(f"this.{f} = ${f};" for f in fields), "}"]
        for attribute, getter in inspect.getmembers(cls, lambda member: isinstance(member, property)):
            with suppress(TranslationError, Unsupported):  # it is refused if and where it is used
                parts.append(f"get {attribute}() {{ return {self.function(getter.fget, (cls,)).text}(this); }}")
                self._members.add(attribute)
        self._definitions[name] = f"class {name} {{ {' '.join(parts)} }}"
        return name

    def member(self, record: Code, name: str) -> Code:
        """A field or a property of a record."""
        cls = record.kind
        if isinstance(getattr(cls, name, None), property):
            getter = self.function(getattr(cls, name).fget, (cls,))
            return Code(f"{getter.text}({record.text})", getter.kind)
        fields = kinds.fields_of(cls)
        if name not in fields:
            raise Unsupported(f"{cls.__name__} has no field {name}")
        kind = kinds.annotated(fields[name]) if kinds.is_library(cls) else ANY
        return Code(f"{record.text}.{name}", kind)

    def constant(self, value: Any, name: str) -> Code:
        """The value that a global or a default has now."""
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, int) and abs(value) > 2**53:
            raise Unsupported(f"{name} is too large for a browser to hold exactly")
        if value is None or isinstance(value, bool | str):
            return Code(json.dumps(value), ANY if value is None else TEXT if isinstance(value, str) else BOOL)
        if isinstance(value, int | float):
            text = json.dumps(value)
            return Code(f"({text})" if text.startswith("-") else text, NUMBER)
        if id(value) not in self._constants:
            made, defined = self._build(value, name), self.fresh("g", name)
            self._definitions[defined] = f"const {defined} = {made.text};"
            self._constants[id(value)] = value, Code(defined, made.kind)  # kept alive, so that its id stays its own
        return self._constants[id(value)][1]

    def _build(self, value: Any, name: str) -> Code:
        def each(values: Any) -> tuple[str, tuple[Kind, ...]]:
            made = [self.constant(item, name) for item in values]
            return ", ".join(item.text for item in made), tuple(item.kind for item in made)

        if isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype.kind in "fiub":
            return Code(f"np.array([{each(value)[0]}])", ARRAY)
        if isinstance(value, dict) and not any(isinstance(key, tuple) for key in value):
            return Code(f"py.dict([{each(value.items())[0]}])", DICT)
        if isinstance(value, Sequence) and not isinstance(value, bytes) and not hasattr(value, "_fields"):
            text, item_kinds = each(value)
            return Code(f"[{text}]", item_kinds if isinstance(value, tuple) else kinds.list_of(*item_kinds))
        if dataclasses.is_dataclass(value) and not isinstance(value, type):
            fields = each(getattr(value, field) for field in inspect.signature(type(value)).parameters)[0]
            return Code(f"new {self.record(type(value))}({fields})", type(value))
        if self.follows(value) and not isinstance(value, type):
            plain = getattr(value, "py_func", value)
            parameters = inspect.signature(plain).parameters.values()
            if all(p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD for p in parameters):
                return Code(self.function(plain, (ANY,) * len(parameters)).text)
        raise Unsupported(f"{name}, of type {type(value).__name__}, is not in the subset as a value")

    def link(self, main: str) -> str:
        """``main``, after the definitions that it needs. The passes over a loop leave others behind."""
        for attribute, error in self.wanted.items():
            if attribute not in self._members:
                raise error
        needed: set[str] = set()
        waiting = _DEFINED.findall(main)
        while waiting:
            if (name := waiting.pop()) not in needed and name in self._definitions:
                needed.add(name)
                waiting += _DEFINED.findall(self._definitions[name])
        return "\n".join([*(text for name, text in self._definitions.items() if name in needed), main])
