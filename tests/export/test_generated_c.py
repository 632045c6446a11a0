"""Merging, pairing, reordering and setting constants aside change no value of a traced function."""

import ctypes
import random
import subprocess

import casadi as ca
import numpy as np
import pytest

from support import Fmu, needs
from thermofmu.export.c_functions import CFile
from thermofmu.export.c_text import number
from thermofmu.export.graph import graph_of, split_off_constants
from thermofmu.export.toolchain import C_FOLDER
from thermofmu.fluids.tables.piecewise import ORDER, Polynomials, split
from thermofmu.model.differentiation import derivative
from thermofmu.model.graphs import merged

SIZE, PARAMETERS = 6, 2


def tangle(seed):
    """Arithmetic, nested choices, tables with even and odd numbers of curves, and the slopes of some of it."""
    draw, x = random.Random(seed), ca.SX.sym("x", SIZE)
    tables = [Polynomials(np.random.default_rng(seed).normal(size=(5, curves, ORDER))) for curves in (1, 3, ORDER)]
    values = ca.vertsplit(x)
    for _ in range(60):
        a, b, c, d = (draw.choice(values) for _ in range(4))
        place = split(2.5 + 3 * ca.sin(a), 5)
        values += draw.choice(
            [
                [a * b + c, b * a - d, a / (2 + ca.cos(b))],
                [ca.if_else(a < b, ca.sin(c) * ca.tanh(d), ca.if_else(c <= d, ca.cos(a), 0))],
                [ca.fmin(a, b), ca.logic_all(ca.vertcat(1, a > c, ca.logic_or(b > d, c > 0))) * d],
                draw.choice(tables).curves(*place),
                [tables[2].surface(*place, ca.sin(b))],
            ]
        )
    return x, ca.densify(ca.vertcat(*values[-40:], ca.vec(derivative(ca.vertcat(*values[-8:]), x))))


@pytest.mark.parametrize(("seed", "flags"), [(1, []), (2, []), (3, []), (4, ["-DTF_NO_VECTORS"])])
def test_c_gives_the_values_of_the_plain_expressions(seed, flags, tmp_path):
    x, y = tangle(seed)
    graph, file = graph_of(merged("f", [x], y)), CFile("own")
    constants = split_off_constants(graph, PARAMETERS)
    file.add("prepare", constants), file.add("advance", graph)
    tables = (
        f"const double {name}[] TF_ALIGNED = {{{', '.join(map(number, rows.ravel().tolist()))}}};\n"
        for name, rows in file.tables.items()
    )
    (tmp_path / "f.c").write_text(text := file.text() + "".join(tables))
    assert constants.results and "TF_MULTIPLY" in text and "if (" in text
    options = ["-std=c99", "-pedantic", "-Wall", "-Werror", "-O1", "-ffp-contract=off", "-shared", "-fPIC", *flags]
    subprocess.run(
        [needs.program("gcc"), *options, f"-I{C_FOLDER}", tmp_path / "f.c", "-lm", "-o", tmp_path / "f.so"], check=True
    )
    library, plain = ctypes.CDLL(str(tmp_path / "f.so")), ca.Function("plain", [x], [y])
    kept, result = np.zeros(len(constants.results)), np.zeros(y.numel())
    for point in np.random.default_rng(seed).normal(size=(50, SIZE)):
        parameters = np.concatenate([point[:PARAMETERS], np.full(SIZE - PARAMETERS, np.nan)])
        library.prepare(parameters.ctypes, kept.ctypes)
        library.advance(point.ctypes, kept.ctypes, result.ctypes)
        assert result == pytest.approx(plain(point).nonzeros(), rel=1e-9, abs=1e-12)


def test_merging_fetches_a_row_once_and_keeps_tables_apart():
    x = ca.SX.sym("x")
    ones, twos = (Polynomials(np.full((2, 1, ORDER), value)) for value in (1.0, 2.0))
    function = merged("f", [x], ca.vertcat(*(table.curves(*split(x, 2))[0] for table in (ones, ones, twos))))
    assert sum(node.op == ca.OP_CALL for node in graph_of(function).nodes) == 2
    assert function(1.0).nonzeros() == [1, 1, 2]


def test_constants_follow_a_tuned_and_a_restored_parameter(write_unit):
    unit = write_unit("""
        k = Parameter(0.0, "1", "k", tunable=True)
        x = State("1", "x", start=0.0, nominal=1)
        def equations(self):
            self.der.x = exp(self.k)
    """)
    with Fmu(unit, target="native") as fmu:
        assert fmu.step(1)["x"] == pytest.approx(1)
        saved = fmu.slave.getFMUstate()
        assert fmu.set({"k": np.log(3)}).step(1)["x"] == pytest.approx(4)
        fmu.slave.setFMUstate(saved), fmu.slave.freeFMUstate(saved)
        assert fmu.step(1)["x"] == pytest.approx(2)
