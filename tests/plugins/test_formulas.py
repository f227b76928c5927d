"""Verification passes as things are, and fails when a fault is planted in the code or in the statement."""

import attrs
import numpy as np
import pytest
import sympy

import henwright as hw
from henwright_core.exchangers import formulas
from henwright_core.maths.verification import verify
from henwright_core.pinch.composites import Intervals
from henwright_plugins.symbolic import economics, heat_transfer, shell_and_tube


def failures(module):
    return {(c.formula, c.kind) for formula in module.stated() for c in verify(formula) if not c.passed}


def test_everything_verifies_and_says_which_checks_are_proofs(cli):
    found = cli("formulas --verify --json").json
    names = {"LMTD", "Overall coefficient", "Interval area", "Bath area", "P", "R", "F_T", "Shell count"}
    names |= {"Cost correlation", "Annual factor"}
    assert found["ok"]
    assert {(c["formula"], c["kind"]) for c in found["checks"]} >= {
        (n, k) for n in names for k in ("proof", "numerical")
    }
    assert "log(DeltaT_1/DeltaT_2)" in cli("formulas").out


def test_a_wrong_sign_in_the_code_fails_the_command(cli, monkeypatch):
    monkeypatch.setattr(hw.CostLaw, "capital", lambda law, area, n: n * (law.a - law.b * (area / n) ** law.c))
    ran = cli("formulas --verify --only cost")
    assert ran.status == 1
    assert "FAILED: Cost correlation" in ran.out


def test_a_wrong_constant_in_the_code(monkeypatch):
    right = formulas.shells
    monkeypatch.setattr(formulas, "shells", lambda *arguments: right(*arguments[:4], 0.9000001))
    assert failures(shell_and_tube) == {("Shell count", "numerical")}


def test_the_textbook_lmtd_loses_digits_near_equal_ends_and_is_caught(monkeypatch):
    monkeypatch.setattr(formulas, "lmtd", lambda a, b: np.where(a == b, a, (a - b) / np.log(a / b)))
    assert {("LMTD", "numerical"), ("Interval area", "numerical")} <= failures(heat_transfer)


def test_a_fault_in_the_curves_fails_the_bath_check(monkeypatch):
    right = Intervals.resistances.func
    monkeypatch.setattr(Intervals, "resistances", property(lambda self: (right(self)[0],) * 2))
    assert failures(heat_transfer) == {("Bath area", "numerical")}


@pytest.mark.parametrize(
    ("module", "name", "plant", "formula"),
    [
        (
            heat_transfer,
            "UNEQUAL",
            lambda e: e.subs(heat_transfer.d1 - heat_transfer.d2, heat_transfer.d1 + heat_transfer.d2),
            "LMTD",
        ),
        (heat_transfer, "BATH", lambda e: 2 * e, "Bath area"),
        (shell_and_tube, "SHELLS_AT_ONE", lambda e: e.subs(sympy.sqrt(2), sympy.sqrt(3)), "Shell count"),
        (shell_and_tube, "FT_AT_ONE", lambda e: -e, "F_T"),
        (economics, "WITH_INTEREST", lambda e: e.subs(-1, 1), "Annual factor"),
    ],
)
def test_a_wrong_sign_or_constant_in_a_statement_fails_its_proof(monkeypatch, module, name, plant, formula):
    monkeypatch.setattr(module, name, plant(getattr(module, name)))
    assert (formula, "proof") in failures(module)


@pytest.mark.parametrize(
    "wrong", [{"unit": "m2"}, {"expression": heat_transfer.d1 + 1}, {"expression": sympy.log(heat_transfer.d1)}]
)
def test_dimensions_that_disagree(wrong):
    formula = attrs.evolve(next(heat_transfer.stated()), proofs={}, **wrong)
    assert [check.statement for check in verify(formula) if not check.passed][:1] == ["the dimensions agree"]


def test_there_is_no_lmtd_for_a_temperature_cross():
    with pytest.raises(hw.HenwrightError, match="positive"):
        formulas.lmtd(-5, -10)
