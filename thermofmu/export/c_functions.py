"""Writes traced functions as C99.

CasADi's own generator is not used. It evaluates both sides of every choice, interpolates where a pointer will do,
solves a linear system in each turn of a loop, and writes one function, whose compile time outgrows its length.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

import casadi as ca
import numpy as np

from ..model.cache import digest
from ..model.errors import InputError
from ..model.symbols import Loop, meaning
from .c_text import number
from .graph import CHOICE, ELEMENT, LANE, NEIGHBOURS, TRUTHS, Graph, Node, graph_of
from .pairing import pair_up
from .schedule import Block, blocks_of

_LIBRARY = "sqrt exp log sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf fabs log1p expm1 ceil"
_FORMS = (
    {getattr(ca, f"OP_{name.upper()}"): f"{name}({{}})" for name in _LIBRARY.split()}
    | {
        getattr(ca, f"OP_{name.upper()}"): f"{name}({{}}, {{}})"
        for name in ("pow", "atan2", "fmod", "hypot", "copysign", "remainder")
    }
    | {
        ca.OP_ADD: "({} + {})",
        ca.OP_SUB: "({} - {})",
        ca.OP_MUL: "({} * {})",
        ca.OP_DIV: "({} / {})",
        ca.OP_NEG: "(-{})",
        ca.OP_INV: "(1.0 / {})",
        ca.OP_TWICE: "(2.0 * {})",
        ca.OP_ASSIGN: "{}",
        ca.OP_CONSTPOW: "pow({}, {})",
        ca.OP_LT: "({} < {})",
        ca.OP_LE: "({} <= {})",
        ca.OP_EQ: "({} == {})",
        ca.OP_NE: "({} != {})",
        ca.OP_NOT: "(!{})",
        ca.OP_AND: "({} & {})",
        ca.OP_OR: "({} | {})",
        ca.OP_IF_ELSE_ZERO: "({} ? {} : 0.0)",
        CHOICE: "({} ? {} : {})",
        ca.OP_SQ: "tf_square({})",
        ca.OP_SIGN: "tf_sign({})",
        ca.OP_FLOOR: "tf_floor({})",
        ca.OP_FMIN: "tf_min({}, {})",
        ca.OP_FMAX: "tf_max({}, {})",
    }
)
_PAIRED_FORMS = {ca.OP_ADD: "TF_ADD({}, {})", ca.OP_MUL: "TF_MULTIPLY({}, {})"}
_PART_FORMS = {ELEMENT: "{}[{}]", NEIGHBOURS: "TF_NEIGHBOURS({}, {})", LANE: "TF_LANE({}, {})"}
_STORES = {"double": "w", "int": "b", "tf_pair": "v", "tf_fetched": "p"}
#: The arguments that an operation takes as truth values.
_TESTED = {ca.OP_NOT: (0,), ca.OP_AND: (0, 1), ca.OP_OR: (0, 1), ca.OP_IF_ELSE_ZERO: (0,), CHOICE: (0,)}
_DEEPEST = 8  # operations within one another: C99 promises only 63 levels of brackets
_PART = 600  # operations in one C function


def signature(name: str, graph: Graph, *more: str) -> str:
    """`void name(const double *x0, ..., double *r)`, with any more parameters after these."""
    inputs = (f"const double *TF_RESTRICT x{i}" for i in range(graph.inputs))
    return f"void {name}({', '.join([*inputs, 'double *TF_RESTRICT r', *more])})"


class CFile:
    """The functions of one C file. Their helpers' names begin with `prefix`."""

    def __init__(self, prefix: str) -> None:
        self._prefix, self._definitions = prefix, []  # type: ignore[var-annotated]
        self._callees: dict[int, str] = {}
        #: The tables that the functions read, by a name that follows their content.
        self.tables: dict[str, np.ndarray] = {}

    def add(self, name: str, function: ca.Function | Graph, linkage: str = "TF_SHARED") -> None:
        """Define a function with the usual `signature`."""
        graph = function if isinstance(function, Graph) else graph_of(function)
        self._definitions.append(_Writer(self, name, graph).text(linkage))

    def callee(self, function: ca.Function) -> str:
        """The name of the table that a call fetches from, or of the C function that runs its loop."""
        if hash(function) not in self._callees:
            meant = meaning(function)
            if isinstance(meant, Loop):
                name = self._callees[hash(function)] = f"{self._prefix}_loop{len(self._callees)}"
                self.add(name, meant.step, "static")
            else:
                rows = np.ascontiguousarray(meant, float)
                name = self._callees[hash(function)] = f"table_{digest(rows.tobytes())[:12]}"
                self.tables[name] = rows
        return self._callees[hash(function)]

    def text(self) -> str:
        tables = "".join(
            f"TF_ELSEWHERE const double {name}[{rows.size}] TF_ALIGNED;\n" for name, rows in self.tables.items()
        )
        return "\n".join(['#include "arithmetic.h"\n', tables, *self._definitions])


class _Writer:
    """A value that leaves its block is kept in the array of its type, which `_STORES` names."""

    def __init__(self, file: CFile, name: str, graph: Graph) -> None:
        self._file, self._name, self._graph = file, name, graph
        pair_up(graph)
        self._blocks, self._results = blocks_of(graph), graph.results
        self._texts: dict[Node, str] = {}
        self._depths: Counter[Node] = Counter()
        self._uses: Counter[Node | None] = Counter(node.maker for node in self._results)
        self._last = {node.maker: len(self._blocks) for node in self._results}
        for place, block in reversed(list(enumerate(self._blocks))):
            for read in (*block.conditions, *(argument for node in block.nodes for argument in node.operands)):
                self._uses[read.maker] += 1
                self._last.setdefault(read.maker, place)
        self._sizes: Counter[str] = Counter()
        self._free: dict[str, list[str]] = defaultdict(list)
        self._freed_after: dict[int, list[tuple[str, str]]] = defaultdict(list)

    def text(self, linkage: str) -> str:
        parts: list[list[str]] = [[]]
        length = 0
        for place, block in enumerate(self._blocks):
            if length and length + len(block.nodes) > _PART:
                parts, length = [*parts, []], 0
            parts[-1] += self._block(place, block)
            length += len(block.nodes)
        parts[-1] += [f"r[{i}] = {self._read(node)};" for i, node in enumerate(self._results)]
        given = [*(f"x{i}" for i in range(self._graph.inputs)), "r", *(_STORES[kind] for kind in self._sizes)]
        head = f"{linkage} {signature(self._name, self._graph)}"
        storage = [f"{kind} {_STORES[kind]}[{size}];" for kind, size in self._sizes.items()]
        unused = " ".join(f"(void){name};" for name in given)
        if len(parts) == 1:
            return _definition(head, [*storage, unused, *parts[0]])
        stores = [f"{kind} *TF_RESTRICT {_STORES[kind]}" for kind in self._sizes]
        pieces = [
            _definition(f"static TF_APART {signature(f'{self._name}_{i}', self._graph, *stores)}", [unused, *part])
            for i, part in enumerate(parts)
        ]
        calls = [f"{self._name}_{i}({', '.join(given)});" for i in range(len(parts))]
        return "\n".join([*pieces, _definition(head, storage + calls)])

    def _block(self, place: int, block: Block) -> list[str]:
        lines = [f"    {line}" for node in block.nodes for line in self._statements(place, node)]
        for kind, slot in self._freed_after.pop(place, []):
            self._free[kind].append(slot)
        test = " && ".join(map(self._test, block.conditions))
        return [f"if ({test}) {{" if test else "{", *lines, "}"]

    def _read(self, node: Node) -> str:
        if node.op == ca.OP_CONST:
            return f"({number(node.detail)})" if math.copysign(1, node.detail) < 0 else number(node.detail)
        if node.op == ca.OP_INPUT:
            return "x{}[{}]".format(*node.detail)
        if node.op in _PART_FORMS:
            return _PART_FORMS[node.op].format(self._texts[node.arguments[0]], node.detail)
        return f"(double){self._texts[node]}" if node.op in TRUTHS else self._texts[node]

    def _test(self, node: Node) -> str:
        return self._texts[node] if node.op in TRUTHS else f"({self._read(node)} != 0)"

    def _value(self, node: Node) -> tuple[str, str]:
        """Its type and its expression."""
        if node.paired:
            arguments = [self._read(one) if one.paired else f"tf_both({self._read(one)})" for one in node.arguments]
            return "tf_pair", _PAIRED_FORMS[node.op].format(*arguments)
        tested = _TESTED.get(node.op, ())
        arguments = [(self._test if i in tested else self._read)(one) for i, one in enumerate(node.operands)]
        if node.op == ca.OP_CALL:
            rows, size = len(meaning(node.detail)), node.detail.nnz_out(0)
            return "tf_fetched", f"({self._file.callee(node.detail)} + {size} * tf_row({arguments[0]}, {rows}))"
        if node.op not in _FORMS:
            raise InputError("the equations use an operation that has no form in C. Use thermofmu.model.maths.")
        return "int" if node.op in TRUTHS else "double", _FORMS[node.op].format(*arguments)

    def _statements(self, place: int, node: Node) -> Iterator[str]:
        if node.op == ca.OP_CALL and isinstance(loop := meaning(node.detail), Loop):
            yield from self._loop(node, loop)
            return
        if not self._uses[node]:  # the negation in a choice, where no block came to depend on it
            return
        kind, value = self._value(node)
        depth = 1 + max(self._depths[argument.maker or argument] for argument in node.arguments)
        if self._last[node] > place:
            slot = self._free[kind].pop() if self._free[kind] else f"{_STORES[kind]}[{self._reserve(kind, 1)}]"
            self._freed_after[self._last[node]].append((kind, slot))
            self._texts[node] = slot
            yield f"{slot} = {value};"
        elif self._uses[node] == 1 and depth < _DEEPEST:
            self._texts[node], self._depths[node] = value, depth
        else:
            self._texts[node] = f"a{node.number}"
            yield f"const {kind} a{node.number} = {value};"

    def _reserve(self, kind: str, count: int) -> int:
        self._sizes[kind] += count
        return self._sizes[kind] - count

    def _loop(self, node: Node, loop: Loop) -> Iterator[str]:
        name, size = self._file.callee(node.detail), node.detail.nnz_out(0)
        z = self._texts[node] = f"(w + {self._reserve('double', size)})"
        yield f"double a{node.number}[] = {{{', '.join(map(self._read, node.arguments))}}};"
        yield f"tf_repeat({name}, a{node.number}, {z}, {size}, {number(loop.tolerance)}, {loop.limit});"


def _definition(head: str, lines: list[str]) -> str:
    return head + "\n{\n" + "".join(f"    {line}\n" for line in lines) + "}\n"
