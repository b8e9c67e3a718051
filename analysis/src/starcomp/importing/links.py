"""The model's three links, and the user's statement of which variable holds which."""

from dataclasses import dataclass
from enum import Enum

from starcomp.importing.variables import Variable


class Role(Enum):
    """What an axis runs over. Words, because papers disagree on M and N."""

    DRAW = "draw"
    ANTENNA = "antenna"
    ELEMENT = "element"
    DEVICE = "device"


class Side(Enum):
    """Whose channels a variable holds; the value ends the name of its option."""

    BOTH = ""
    REFLECTING = "-r"
    TRANSMITTING = "-t"


@dataclass(frozen=True)
class Link:
    name: str  # on the command line
    symbol: str  # in the channel file
    rows: Role
    columns: Role

    @property
    def roles(self) -> tuple[Role, Role, Role]:
        """The axes of the link's datasets."""
        return Role.DRAW, self.rows, self.columns

    def option(self, side: Side) -> str:
        return f"--{self.name}{side.value}"


SURFACE_FC = Link("surface-fc", "G", Role.ANTENNA, Role.ELEMENT)
DEVICE_SURFACE = Link("device-surface", "g", Role.ELEMENT, Role.DEVICE)
DIRECT = Link("direct", "h", Role.ANTENNA, Role.DEVICE)
LINKS = (SURFACE_FC, DEVICE_SURFACE, DIRECT)


@dataclass(frozen=True)
class Part:
    """A variable that holds a link, or one side's columns of it."""

    link: Link
    side: Side
    name: str
    variable: Variable
    stated_axes: tuple[Role, ...] | None
    conjugate: bool

    @property
    def option(self) -> str:
        return self.link.option(self.side)

    def __str__(self) -> str:
        return f"'{self.name}' ({self.variable.shape_text})"
