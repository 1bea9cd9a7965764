"""One Boolean function."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from balcross import _core
from balcross._boolean import anf, tables
from balcross._support import checks


class BooleanFunction:
    """A Boolean function of up to 24 variables, from its truth table: 2**n values 0 or 1, f(0) first.

    A point is an integer whose lowest bit is x0. Functions are immutable and hashable; `^`, `&`, `|`
    and `~` work point by point.

    >>> f = BooleanFunction([0, 0, 0, 1])
    >>> f.anf(), f.nonlinearity(), f.is_bent()
    ('x0*x1', 1, True)
    """

    __slots__ = ("_n", "_table")
    _n: int
    _table: bytes

    def __new__(cls, table: ArrayLike) -> Self:
        if isinstance(table, BooleanFunction):
            return cls._of(table._n, table._table)
        if isinstance(table, str | int):
            others = "from_hex or from_anf" if isinstance(table, str) else "from_int"
            raise TypeError(
                f"table must be a list or array of 0 and 1, not {checks.shown(table)}; "
                f"for that, use BooleanFunction.{others}"
            )
        n, values = tables.as_bytes("table", table)
        if values.ndim != 1:
            raise ValueError(f"table must have one axis, not the shape {values.shape}")
        if values.max() > 1:
            tables.refuse_values("table", table)
        return cls._of(n, tables.pack(values))

    @classmethod
    def _of(cls, n: int, table: bytes) -> Self:
        function = object.__new__(cls)
        object.__setattr__(function, "_n", n)
        object.__setattr__(function, "_table", table)
        return function

    @classmethod
    @checks.spelled
    def from_hex(cls, text: str, order: str = "integer", *, n: int | None = None) -> Self:
        """Read a truth table in hex, with or without `0x` and spaces.

        With `order="integer"`, bit x of the number is f(x), as in SageMath and in the column
        `solution`. With `"sequence"`, f(0) is the highest bit of the first digit. The digits give the
        size; pass `n` if leading zeros were dropped, or for fewer than two variables.
        """
        order = checks.choice("order", order, tables.ORDERS)
        return cls._of(*tables.from_hex(text, order, None if n is None else tables.checked_n(n)))

    @classmethod
    @checks.spelled
    def from_int(cls, value: int, n: int) -> Self:
        """The function of `n` variables for which f(x) is bit x of `value`."""
        n = tables.checked_n(n)
        if isinstance(value, bool) or not isinstance(value, int | np.integer):
            raise TypeError(f"value must be an int, not {checks.shown(value)}")
        if value < 0 or int(value).bit_length() > 1 << n:
            raise ValueError(
                f"value must be from 0 to 2**{1 << n} - 1 for n = {n}, not {checks.shown(value)}"
            )
        return cls._of(n, tables.from_integer(int(value), n))

    @classmethod
    @checks.spelled
    def from_anf(cls, text: str, n: int | None = None, first: int = 0) -> Self:
        """Read a polynomial over GF(2), such as `"x0*x1 + x2 + 1"` or `"x1x2 ⊕ x3"`.

        `first` is the number of the lowest variable. `n` is by default just enough for the highest.
        """
        if not isinstance(text, str):
            raise TypeError(f"text must be a str such as 'x0*x1 + x2', not {checks.shown(text)}")
        if len(text) > anf.MAX_LENGTH:
            raise ValueError(f"text has {len(text):,} characters, more than the limit of {anf.MAX_LENGTH:,}")
        n = None if n is None else tables.checked_n(n)
        first = checks.whole("first", first, 0, anf.MAX_FIRST)
        monomials, named = anf.parse(text)
        n = anf.size(named, n, first)
        return cls._of(n, anf.table(monomials, n, first))

    @property
    def n(self) -> int:
        """The number of variables."""
        return self._n

    @property
    def weight(self) -> int:
        """The number of points at which the function is 1."""
        return int(self).bit_count()

    def __call__(self, x: int | ArrayLike) -> int:
        """The value at a point: an integer, or the n bits x0, x1, …"""
        byte, bit = divmod(self._point("x", x), 8)
        return self._table[byte] >> bit & 1

    def _point(self, name: str, x: object) -> int:
        if not isinstance(x, list | tuple | np.ndarray):
            return checks.whole(name, x, 0, (1 << self._n) - 1)
        bits = tables.numbers(name, x, "an integer or a list of bits")
        if bits.shape != (self._n,) or not np.isin(bits, (0, 1)).all():
            raise ValueError(f"{name} must be an integer or {self._n} bits, not {checks.shown(x)}")
        return sum(1 << int(i) for i in np.flatnonzero(bits))

    def truth_table(self) -> NDArray[np.int64]:
        """The 2**n values, f(0) first, in a new array."""
        packed = np.frombuffer(self._table, np.uint8)
        # Signed, so that 1 - 2 * table gives the signs.
        return np.unpackbits(packed, count=1 << self._n, bitorder="little").astype(np.int64)

    @checks.spelled
    def hex(self, order: str = "integer") -> str:
        """`0x` and the table in hex, as `from_hex` reads it."""
        order = checks.choice("order", order, tables.ORDERS)
        digits = (self._table if order == "integer" else tables.backwards(self._table, self._n))[::-1].hex()
        return "0x" + (digits if self._n >= 3 else digits[1])

    def anf(self) -> str:
        """The algebraic normal form, the highest degree first, as `from_anf` reads it."""
        return anf.write(self._n, self._table)

    def walsh(self) -> NDArray[np.int64]:
        """The spectrum: W(a) = Σₓ (−1)^(f(x) ⊕ a·x), for each a."""
        return _core.walsh(self._n, self._table)

    def autocorrelation(self) -> NDArray[np.int64]:
        """r(a) = Σₓ (−1)^(f(x) ⊕ f(x ⊕ a)), for each a."""
        return _core.autocorrelation(self._n, self._table)

    def nonlinearity(self) -> int:
        """The distance to the nearest affine function: 2ⁿ⁻¹ − ½ max |W(a)|."""
        return _core.nonlinearity(self._n, self._table)

    def weightwise_nonlinearity(self) -> list[int]:
        """For each k from 0 to n, the distance to the nearest affine function on the inputs of weight k.

        That is C(n, k) / 2 − ½ max |Wₖ(a)|, where Wₖ sums over those inputs alone.
        """
        return [_core.slice_nonlinearity(self._n, self._table, k) for k in range(self._n + 1)]

    def degree(self) -> int:
        """The degree of the algebraic normal form; −1 for the zero function."""
        return _core.degree(self._n, self._table)

    def algebraic_immunity(self) -> int:
        """The lowest degree of a non-zero g with f·g = 0 or (f ⊕ 1)·g = 0; 0 for a constant. For n ≤ 18."""
        return _core.algebraic_immunity(self._n, self._table)

    def annihilator(self) -> Self:
        """A non-zero g whose degree is the algebraic immunity. For n ≤ 18.

        It annihilates f (`g & f` is zero) if any g of that degree does, and otherwise `~f`.
        """
        return self._of(self._n, _core.annihilator(self._n, self._table))

    def correlation_immunity(self) -> int:
        """The largest m ≤ n with W(a) = 0 for all a of weight 1 to m. The function need not be balanced."""
        return _core.correlation_immunity(self._n, self._table)

    def resiliency(self) -> int:
        """The correlation immunity if the function is balanced, else −1."""
        return _core.resiliency(self._n, self._table)

    def absolute_indicator(self) -> int:
        """The largest |r(a)| of the autocorrelation, leaving out a = 0."""
        return _core.absolute_indicator(self._n, self._table)

    def sum_of_squares(self) -> int:
        """Σ r(a)² over the autocorrelation, including a = 0."""
        return _core.sum_of_squares(self._n, self._table)

    @checks.spelled
    def derivative(self, a: int | ArrayLike) -> Self:
        """The function f(x) ⊕ f(x ⊕ a). The point `a` is an integer or n bits."""
        return self ^ self._of(self._n, _core.shifted(self._n, self._table, self._point("a", a)))

    def linear_structures(self) -> list[int]:
        """The points a ≠ 0 whose derivative is constant, in order."""
        points: list[int] = np.flatnonzero(abs(self.autocorrelation()) == 1 << self._n).tolist()
        return points[1:]

    def is_balanced(self) -> bool:
        """Whether exactly half of the values are 1."""
        return 2 * self.weight == 1 << self._n

    def is_weightwise_balanced(self) -> bool:
        """Whether f(0) = 0, f(1…1) = 1, and f is 1 on half of the inputs of each other weight.

        This is weightwise *perfect* balance, which needs n to be a power of 2.
        """
        return _core.is_weightwise_balanced(self._n, self._table)

    def is_bent(self) -> bool:
        """Whether every |W(a)| is 2^(n/2)."""
        return _core.is_bent(self._n, self._table)

    def is_plateaued(self) -> bool:
        """Whether all non-zero |W(a)| are equal."""
        return _core.is_plateaued(self._n, self._table)

    def is_symmetric(self) -> bool:
        """Whether f(x) depends only on the weight of x."""
        return _core.is_symmetric(self._n, self._table)

    def _combine(self, other: object, operation: Callable[[int, int], int]) -> Self:
        if not isinstance(other, BooleanFunction):
            return NotImplemented  # type: ignore[no-any-return]
        if other._n != self._n:
            raise ValueError(f"the functions must have the same n, not {self._n} and {other._n}")
        return self._of(self._n, tables.from_integer(operation(int(self), int(other)), self._n))

    def __xor__(self, other: BooleanFunction) -> Self:
        return self._combine(other, int.__xor__)

    def __and__(self, other: BooleanFunction) -> Self:
        return self._combine(other, int.__and__)

    def __or__(self, other: BooleanFunction) -> Self:
        return self._combine(other, int.__or__)

    def __invert__(self) -> Self:
        return self._of(self._n, tables.from_integer(int(self) ^ ((1 << (1 << self._n)) - 1), self._n))

    def __int__(self) -> int:
        return int.from_bytes(self._table, "little")

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(self.truth_table(), dtype)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, BooleanFunction):
            return NotImplemented
        return self._n == other._n and self._table == other._table

    def __hash__(self) -> int:
        return hash((self._n, self._table))

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError("a BooleanFunction is immutable")

    __delattr__ = __setattr__

    def __reduce__(self) -> tuple[Callable[[int, int], Self], tuple[int, int]]:
        return type(self).from_int, (int(self), self._n)

    def __repr__(self) -> str:
        if self._n > 10:
            return f"<BooleanFunction of {self._n} variables, weight {self.weight}>"
        return f"BooleanFunction.from_hex({self.hex()!r}{'' if self._n >= 2 else f', n={self._n}'})"
