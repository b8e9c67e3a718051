"""What a source file holds, whatever its format."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from starcomp.errors import InputError

Index = tuple[slice, ...]


@dataclass(frozen=True)
class Variable:
    """An array of numbers, with its axes in the order that the program that saved it shows."""

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    read: Callable[[Index], NDArray[Any]]

    @property
    def is_single(self) -> bool:
        return self.dtype.char in "efF"

    @property
    def shape_text(self) -> str:
        return " x ".join(map(str, self.shape)) or "scalar"

    def __str__(self) -> str:
        kind = "complex" if self.dtype.kind == "c" else "real"
        return f"{self.shape_text}, {kind}" + (" single" if self.is_single else "")


@dataclass(frozen=True)
class Unusable:
    """A variable that cannot be a channel. It is listed, so that nothing seems to be missing."""

    reason: str

    def __str__(self) -> str:
        return self.reason


Entry = Variable | Unusable

CELL = Unusable("a cell array; stack its matrices with cat(3, C{:}) and save again")
STRUCT_ARRAY = Unusable("a struct array; stack a field with cat(3, S.field) and save again")
SPARSE = Unusable("a sparse matrix; convert it with full() and save again")
EMPTY = Unusable("empty")
NOT_NUMERIC = Unusable("not an array of numbers")


def in_memory(array: NDArray[Any]) -> Entry:
    if array.dtype.kind not in "iufc":
        return NOT_NUMERIC
    if array.size == 0:
        return EMPTY
    return Variable(array.shape, array.dtype, lambda index: np.asarray(array[index]))


@dataclass(frozen=True)
class Source:
    """An open file's variables. A struct's fields have dotted names."""

    name: str
    format: str
    entries: Mapping[str, Entry]

    def variable(self, name: str) -> Variable:
        entry = self.entries.get(name)
        if entry is None:
            raise InputError(f"there is no variable '{name}'. {self.listing()}")
        if isinstance(entry, Unusable):
            raise InputError(f"{self.name}: '{name}' is {entry}")
        return entry

    def listing(self) -> str:
        width = max(map(len, self.entries), default=0)
        rows = [f"  {name:{width}}  {entry}" for name, entry in self.entries.items()]
        return "\n".join([f"{self.name} ({self.format}) holds:", *(rows or ["  no variables"])])
