"""Load functions: their values, and what the parser refuses."""

import math
import pickle

import numpy as np
import pytest

from parhdg.errors import InputError
from parhdg.model.expression import Function


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2500 * (1 + x/12)", 3125),
        ("2*x^2 + 1", 19),
        ("-x^2", -9),
        ("2^3^2", 512),
        ("x**-1 * 6", 2),
        ("7 / 2", 3.5),
        ("x² − 2×y", 1),
        ("SIN(Pi/2) * X", 3),
        ("ln(e) + log(e) + log10(100)", 4),
        ("hypot(x, y) + arctan(0)", 5),
        ("min(x, y, 1) + max(x,y) + abs(-2)", 7),
        ("where(x < y, 10, 20)", 10),
        ("(x > 1) + (y > 1) - (x == 3)", 1),
        ("1 < x < 2", 0),
        ("x > 1 and not y > 5 or x < 0", 1),
        ("5 if x > y else 6", 6),
        ("where(x > 5, sqrt(x - 5), 0)", 0),
        ("  x\n + y % 3", 4),
    ],
)
def test_value_at_three_four(text, expected):
    assert Function(text)(3, 4) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("__import__('os').getcwd()", "Use numbers"),
        ("open('f')", '"open" is not one of'),
        ("x.real", "Use numbers"),
        ("[x][0]", "Use numbers"),
        ("(lambda: 1)()", "Use numbers"),
        ("'a' * 9", "Use numbers"),
        ("True", "Use numbers"),
        ("1j", "Use numbers"),
        ("sin(x, out=y)", "Use numbers"),
        ("1 << 9", "operator"),
        ("z", '"z" is not known'),
        ("E * x", '"E" is not known'),
        ("sqr(x)", 'Did you mean "sqrt"'),
        ("sin(x, y)", "takes 1 argument"),
        ("2x", r"2\*x"),
        ("", "cannot read"),
        ("x\0", "cannot read"),
        ("1,5 * x", "decimal comma"),
        ("sin(0,5)", "decimal comma"),
        ("max(0,5, x)", "decimal comma"),
        ("9^9^9", "not a finite number"),
        ("9" * 400, "not a finite number"),
        ("1/0", "not a finite number"),
        ("x+" * 1500 + "x", "longer than"),
        ("x+" * 900 + "x", "operations deep"),
        ("-" * 1900 + "x", "cannot read"),
        ("(" * 900 + "x" + ")" * 900, "cannot read"),
        ("0<(" * 40 + "x" + ")<1" * 40, "nested comparisons"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        Function(text)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("source", ["sqrt(2 - x)", "sqrt(2 - x) > 0", lambda x, y: np.log(2 - x)])
def test_names_the_first_place_without_a_value(source):
    with pytest.raises(InputError, match=r"not a finite number at \(3, 7\)"):
        Function(source)(np.array([1.0, 3, 4]), np.array([6.0, 7, 8]))


@pytest.mark.parametrize(
    "source",
    [
        "hypot(x, y)",
        np.hypot,
        math.hypot,
        lambda x, y: np.linalg.norm([x, y]),  # gives one number for whole arrays
        lambda x, y: 5 if x < 4 else 13,
    ],
)
def test_any_function_keeps_the_shape(source):
    x, y = np.array([[[3.0], [5]]]), np.array([[[4.0], [12]]])
    result = Function(source)(x, y)
    assert result.dtype == float
    assert result.tolist() == [[[5], [13]]]


def test_a_failing_python_function_is_reported_with_its_place():
    with pytest.raises(InputError, match=r"at \(-1, 0\): ValueError"):
        Function(lambda x, y: math.sqrt(x))(np.array([1.0, -1]), np.zeros(2))


def test_constants():
    assert [Function(each).constant for each in (2, np.float32(2), "1 + 1", "x")] == [2, 2, 2, None]
    assert Function(2)(np.zeros((2, 1)), np.zeros((2, 1))).tolist() == [[2], [2]]


def test_labels_are_short():
    assert [str(Function(each)) for each in (2.5, "1 - y", lambda x, y: x)] == [
        "2.5",
        "1 - y",
        "f(x, y)",
    ]
    assert len(str(Function("x + " * 50 + "y"))) == 40


def test_an_expression_can_be_sent_to_another_rank():
    assert pickle.loads(pickle.dumps(Function("x < y")))(1, 2) == 1
