"""Python expressions as JavaScript. A kind of node that has no method here is refused."""

import ast
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import ModuleType
from typing import TYPE_CHECKING

from astrobook.explore._translate import calls, kinds
from astrobook.explore._translate.kinds import ANY, ARRAY, BOOL, DICT, LIST, NUMBER, ROWS, TEXT, Code, Kind, Unsupported
from astrobook.explore._translate.source import Source
from astrobook.explore._translate.whitelist import OPERATORS

if TYPE_CHECKING:
    from astrobook.explore._translate.program import Program

_FORMAT = re.compile(r"(\+?)(,?)(?:\.(\d\d?)(?=[feg%]))?([feg%d]?)")


class Expressions:
    """The variables of one function, and the translation of expressions that use them."""

    def __init__(self, program: "Program", source: Source, names: dict[str, str]) -> None:
        self.program, self.source = program, source
        self.names = names  # each variable's name in JavaScript
        self.kinds: dict[str, Kind] = {}  # each variable's kind at this point of the function
        self.temporaries: list[str] = []

    def assign(self, target: ast.expr, value: Code) -> str:
        raise NotImplementedError

    def temporary(self) -> str:
        self.temporaries.append(self.program.fresh("t"))
        return self.temporaries[-1]

    @contextmanager
    def at(self, node: ast.expr | ast.stmt) -> Iterator[None]:
        """Blame ``node`` for whatever is refused."""
        try:
            yield
        except Unsupported as reason:
            raise self.source.error(node, str(reason)) from None

    def code(self, node: ast.expr) -> Code:
        with self.at(node):
            if self.is_global(node):
                return self.program.constant(self.source.evaluate(node), ast.unparse(node))
            method = getattr(self, f"_{type(node).__name__}", None)
            if method is None:
                raise Unsupported(f"{ast.unparse(node)} is not in the subset ({type(node).__name__})")
            return method(node)

    def is_global(self, node: ast.expr) -> bool:
        """Whether ``node`` is like ``np.pi`` or ``DURATION``, whose value is known now."""
        if isinstance(node, ast.Attribute):
            return self.is_global(node.value) and isinstance(self.source.evaluate(node.value), ModuleType)
        return isinstance(node, ast.Name) and node.id not in self.names

    def test(self, node: ast.expr) -> str:
        return _truth(self.code(node))

    def operate(self, operator: ast.AST, a: Code, b: Code) -> Code:
        if isinstance(operator, ast.Is | ast.IsNot):
            return Code(f"({a.text} {'===' if isinstance(operator, ast.Is) else '!=='} {b.text})", BOOL)
        if isinstance(operator, ast.In | ast.NotIn):
            return Code(f"({'!' * isinstance(operator, ast.NotIn)}py.contains({b.text}, {a.text}))", BOOL)
        if type(operator) not in OPERATORS:
            raise Unsupported(f"the operator {type(operator).__name__} is not in the subset")
        if isinstance(operator, ast.Mod) and a.kind == TEXT:
            raise Unsupported("% cannot format text; use an f-string")
        bare, name = OPERATORS[type(operator)]
        logical = isinstance(operator, ast.cmpop) or (name in ("and", "or") and a.kind == b.kind == BOOL)
        if kinds.is_scalar(a.kind, b.kind):
            return Code(bare.format(a.text, b.text), BOOL if logical else NUMBER)
        kind = ANY
        if ARRAY in (a.kind, b.kind):
            _refuse_rows(a, b)
            kind = ARRAY
        elif TEXT in (a.kind, b.kind):
            kind = BOOL if logical else TEXT
        return Code(f"py.{name}({a.text}, {b.text})", kind)

    def index(self, node: ast.expr) -> Code:
        """What stands between square brackets."""
        if isinstance(node, ast.Slice):
            parts = (self.code(part).text if part else "null" for part in (node.lower, node.upper, node.step))
            return Code(f"new Slice({', '.join(parts)})")
        index = self.code(node)
        if isinstance(index.kind, tuple):
            raise Unsupported("arrays are flat, and a dict's keys are numbers or text")
        return index

    def element(self, container: Code, index: Code) -> str | None:
        """The quick form of ``array[i]``, which can also be assigned to, if it applies."""
        is_a_name_or_field = re.fullmatch(r"[\w$.]+", container.text)  # which is safe to evaluate twice
        if container.kind != ARRAY or index.kind != NUMBER or not is_a_name_or_field:
            return None
        position = index.text if index.text.isdigit() else f"wrap({index.text}, {container.text}.length)"
        return f"{container.text}[{position}]"

    def _Constant(self, node: ast.Constant) -> Code:
        return self.program.constant(node.value, ast.unparse(node))

    def _Name(self, node: ast.Name) -> Code:
        return Code(self.names[node.id], self.kinds.get(node.id, ANY))

    def _Attribute(self, node: ast.Attribute) -> Code:
        owner = self.code(node.value)
        if isinstance(owner.kind, type):
            return self.program.member(owner, node.attr)
        if node.attr in ("size", "shape") and owner.kind in (ARRAY, ANY):
            return Code(f"np.{node.attr}({owner.text})", NUMBER if node.attr == "size" else ANY)
        reason = f".{node.attr} is not in the subset"
        if owner.kind != ANY:
            raise Unsupported(reason)
        if not self.source.in_library:  # where a branch for an astrocyte may be translated with none in sight
            self.program.wanted[node.attr] = self.source.error(node, reason)
        return Code(f"py.field({owner.text}, {json.dumps(node.attr)})")

    def _Subscript(self, node: ast.Subscript) -> Code:
        container = self.code(node.value)
        if isinstance(node.slice, ast.Tuple) and not node.slice.elts:
            return container  # numpy's way to unwrap a single number
        index = self.index(node.slice)
        if quick := self.element(container, index):
            return Code(quick, NUMBER)
        kind = ANY
        if isinstance(container.kind, tuple) and index.text.isdigit() and int(index.text) < len(container.kind):
            kind = container.kind[int(index.text)]
        elif isinstance(node.slice, ast.Slice):
            # With a step, an array's slice is left unknown, so that runtime.js sees any write to it.
            known = (LIST, ROWS, TEXT) if node.slice.step else (ARRAY, LIST, ROWS, TEXT)
            kind = container.kind if container.kind in known else ANY
        elif container.kind == ARRAY:
            kind = kinds.broadcast(index.kind)
        return Code(f"py.getItem({container.text}, {index.text})", kind)

    def _BinOp(self, node: ast.BinOp) -> Code:
        return self.operate(node.op, self.code(node.left), self.code(node.right))

    def _UnaryOp(self, node: ast.UnaryOp) -> Code:
        value = self.code(node.operand)
        if isinstance(node.op, ast.Not):
            return Code(f"(!{_truth(value)})", BOOL)
        if isinstance(node.op, ast.Invert):
            if kinds.is_scalar(value.kind):
                raise Unsupported("~ is for masks; use not")
            return Code(f"py.invert({value.text})", kinds.broadcast(value.kind))
        return self.operate(ast.Mult(), Code("(-1)" if isinstance(node.op, ast.USub) else "1", NUMBER), value)

    def _Compare(self, node: ast.Compare) -> Code:
        left, links = self.code(node.left), []
        for k, (operator, operand) in enumerate(zip(node.ops, node.comparators, strict=True)):
            right = following = self.code(operand)
            if k + 1 < len(node.ops):  # the middle of a chain is evaluated once
                following = Code(self.temporary(), right.kind)
                right = Code(f"({following.text} = {right.text})", right.kind)
            links.append(self.operate(operator, left, right))
            left = following
        return links[0] if len(links) == 1 else Code(f"({' && '.join(map(_truth, links))})", BOOL)

    def _BoolOp(self, node: ast.BoolOp) -> Code:
        *others, result = (self.code(value) for value in node.values)
        for first in reversed(others):
            if first.kind == BOOL:
                text = f"({first.text} {'&&' if isinstance(node.op, ast.And) else '||'} {result.text})"
            else:
                kept = self.temporary()
                yes, no = (result.text, kept) if isinstance(node.op, ast.And) else (kept, result.text)
                text = f"(py.bool({kept} = {first.text}) ? {yes} : {no})"
            result = Code(text, kinds.join(first.kind, result.kind))
        return result

    def _IfExp(self, node: ast.IfExp) -> Code:
        yes, no = self.code(node.body), self.code(node.orelse)
        return Code(f"({self.test(node.test)} ? {yes.text} : {no.text})", kinds.join(yes.kind, no.kind))

    def _Call(self, node: ast.Call) -> Code:
        return calls.call(self, node)

    def _List(self, node: ast.List | ast.Tuple) -> Code:
        items = [self._spread(item.value) if isinstance(item, ast.Starred) else self.code(item) for item in node.elts]
        fixed = isinstance(node, ast.Tuple) and not any(isinstance(item, ast.Starred) for item in node.elts)
        each = tuple(item.kind for item in items)
        return Code(f"[{', '.join(item.text for item in items)}]", each if fixed else kinds.list_of(*each))

    _Tuple = _List

    def _spread(self, node: ast.expr) -> Code:
        values = self.code(node)
        return Code(f"...py.iterate({values.text})", kinds.item_of(values.kind))

    def _Dict(self, node: ast.Dict) -> Code:
        entries = [
            f"[{self.index(key).text}, {self.code(value).text}]" if key else f"...{self.code(value).text}"
            for key, value in zip(node.keys, node.values, strict=True)
        ]
        return Code(f"py.dict([{', '.join(entries)}])", DICT)

    def _ListComp(self, node: ast.ListComp | ast.GeneratorExp) -> Code:
        return self._comprehend(node.elt, node.generators)

    _GeneratorExp = _ListComp

    def _DictComp(self, node: ast.DictComp) -> Code:
        pair = ast.copy_location(ast.Tuple([node.key, node.value]), node)
        return Code(f"py.dict({self._comprehend(pair, node.generators).text})", DICT)

    def _comprehend(self, element: ast.expr, clauses: Sequence[ast.comprehension]) -> Code:
        outside = self.names, self.kinds
        self.names, self.kinds, loops = dict(self.names), dict(self.kinds), ""
        for clause in clauses:
            values, item = self.code(clause.iter), self.program.fresh("t")
            # Fresh names, because a comprehension's variables must not overwrite the function's.
            own = {n.id: self.program.fresh("t") for n in ast.walk(clause.target) if isinstance(n, ast.Name)}
            self.names |= own
            loops += f"for (const {item} of py.iterate({values.text})) {{ let {', '.join(own.values())}; "
            loops += self.assign(clause.target, Code(item, kinds.item_of(values.kind)))
            loops += "".join(f" if (!{self.test(condition)}) continue;" for condition in clause.ifs)
        value = self.code(element)
        self.names, self.kinds = outside
        text = f"(() => {{ const made = []; {loops} made.push({value.text}); {'}' * len(clauses)} return made; }})()"
        return Code(text, kinds.list_of(value.kind))

    def _JoinedStr(self, node: ast.JoinedStr) -> Code:
        return Code(f"({' + '.join(self.code(part).text for part in node.values) or repr('')})", TEXT)

    def _FormattedValue(self, node: ast.FormattedValue) -> Code:
        value = self.code(node.value)
        specification = ast.unparse(node.format_spec)[2:-1] if node.format_spec else ""
        parts = _FORMAT.fullmatch(specification)
        if parts is None or node.conversion != -1 or kinds.is_sequence(value.kind):
            raise Unsupported("an f-string takes text, or one number in a format like .2f, .3g, .1e, +.0% or ,d")
        sign, comma, digits, style = parts.groups()
        options = json.dumps([style, int(digits or 6), bool(sign), bool(comma)])[1:-1]
        return Code(f"py.format({value.text}, {options})" if specification else f"py.str({value.text})", TEXT)


def _truth(value: Code) -> str:
    """In JavaScript NaN is false and an empty list is true, unlike in Python."""
    return value.text if value.kind == BOOL else f"py.bool({value.text})"


def _refuse_rows(*values: Code) -> None:
    if any(kinds.is_nested(value.kind) for value in values):
        raise Unsupported(calls.FLAT)
