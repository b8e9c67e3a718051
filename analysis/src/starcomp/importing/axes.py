"""Finds what each axis runs over, by trying every reading and keeping those that fit together.

Exactly one must be left. With none the shapes mismatch, and with several the user is asked.
"""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations

from starcomp.errors import InputError
from starcomp.importing.links import Part, Role, Side

DRAW_POSITIONS = {"first": 0, "last": -1}


@dataclass(frozen=True)
class Reading:
    """A part with a role for each axis longer than 1. The other roles have length 1."""

    part: Part
    roles: tuple[Role, ...]

    @property
    def positions(self) -> dict[Role, int]:
        return dict(zip(self.roles, _long_axes(self.part), strict=True))

    def length(self, role: Role) -> int:
        return self.part.variable.shape[self.positions[role]] if role in self.roles else 1

    def __str__(self) -> str:
        return " x ".join(f"{self.length(role)} {role.value}s" for role in self.roles) or "a scalar"


@dataclass(frozen=True)
class Layout:
    """A reading of each part."""

    readings: tuple[Reading, ...]

    def length(self, role: Role) -> int:
        if role is Role.DEVICE:
            sides = (Side.REFLECTING, Side.TRANSMITTING)
            return self.devices(Side.BOTH) or sum(map(self.devices, sides))
        return max(reading.length(role) for reading in self.readings)

    def devices(self, side: Side) -> int:
        """The devices in the variables given for exactly that side; 0 if there are none."""
        return max(self._lengths(Role.DEVICE, side), default=0)

    @property
    def reflecting(self) -> int | None:
        """Kr, if some variable holds one side alone."""
        if count := self.devices(Side.REFLECTING):
            return count
        if count := self.devices(Side.TRANSMITTING):
            return self.length(Role.DEVICE) - count
        return None

    def is_consistent(self) -> bool:
        shared = [
            self._lengths(Role.DRAW) - {1},  # one matrix serves every draw
            self._lengths(Role.ANTENNA),
            self._lengths(Role.ELEMENT),
            *(self._lengths(Role.DEVICE, side) for side in Side),
        ]
        if any(len(lengths) > 1 for lengths in shared):
            return False
        total = self.length(Role.DEVICE)
        r, t = self.devices(Side.REFLECTING), self.devices(Side.TRANSMITTING)
        return r + t == total if r and t else r + t <= total

    def _lengths(self, role: Role, side: Side | None = None) -> set[int]:
        return {
            reading.length(role)
            for reading in self.readings
            if role in reading.part.link.roles and side in (None, reading.part.side)
        }


def resolve(parts: Sequence[Part], draw_axis: str | None) -> Layout:
    """Return the only layout that fits. `draw_axis` is first, last, none, or None if unstated."""
    # Without any sign of draws, an array with two axes is a matrix, not the draws of a vector.
    has_draws = draw_axis in DRAW_POSITIONS or any(map(_suggests_draws, parts))
    layouts = [Layout(())]
    for part in parts:
        readings = _readings(part, draw_axis, has_draws)
        extended = (Layout((*old.readings, new)) for old in layouts for new in readings)
        fitting = [layout for layout in extended if layout.is_consistent()]
        if not fitting:
            raise InputError(_mismatch(part, layouts))
        layouts = fitting
    if len(layouts) > 1:
        raise InputError(_question(layouts))
    return layouts[0]


def _long_axes(part: Part) -> list[int]:
    return [axis for axis, length in enumerate(part.variable.shape) if length > 1]


def _suggests_draws(part: Part) -> bool:
    if part.stated_axes is None:
        return len(part.variable.shape) > 2
    return Role.DRAW in part.stated_axes


def _readings(part: Part, draw_axis: str | None, has_draws: bool) -> list[Reading]:
    if len(_long_axes(part)) > len(part.link.roles):
        raise InputError(
            f"{part} has too many axes for {part.option}, which runs over "
            f"{_names(part.link.roles, ', ')}; select one subcarrier or time step and save again"
        )
    if part.stated_axes is not None:
        return [_stated_reading(part, part.stated_axes)]
    orders = _possible_orders(part, draw_axis, has_draws)
    readings = list(dict.fromkeys(_stated_reading(part, order) for order in orders))
    if not readings:
        raise InputError(f"{part} is more than one matrix, but --draw-axis is none")
    return readings


def _possible_orders(
    part: Part, draw_axis: str | None, has_draws: bool
) -> Iterator[tuple[Role, ...]]:
    roles = part.link.roles if has_draws and draw_axis != "none" else part.link.roles[1:]
    count = len(part.variable.shape)
    if count > len(roles):
        count = len(_long_axes(part))
    for order in permutations(roles, count):
        if not draw_axis or Role.DRAW not in order or order[DRAW_POSITIONS[draw_axis]] is Role.DRAW:
            yield order


def _stated_reading(part: Part, order: tuple[Role, ...]) -> Reading:
    """`order` may go on past the last axis, since MATLAB drops trailing axes of length 1."""
    long_axes = _long_axes(part)
    if len(order) >= len(part.variable.shape):
        return Reading(part, tuple(order[axis] for axis in long_axes))
    if len(order) == len(long_axes):
        return Reading(part, order)
    raise InputError(f"{part} has more axes than {_option(part, order)} names; name each one")


def _mismatch(part: Part, layouts: Sequence[Layout]) -> str:
    stated = f" read as {_names(part.stated_axes)}" if part.stated_axes else ""
    lines = [f"{part}{stated} does not fit as {part.option}, beside:"]
    for index, reading in enumerate(layouts[0].readings):
        choices = _choices(layouts, index)
        known = f", read as {reading}" if len(choices) == 1 else ""
        lines.append(f"  {reading.part.option} {reading.part}{known}")
    lines.append(
        "The links must agree on the numbers of antennas, elements and devices, and on the number "
        "of draws unless a link is one matrix."
    )
    return "\n".join(lines)


def _question(layouts: Sequence[Layout]) -> str:
    lines = ["the shapes fit in more than one way. State the axes, with a line for each variable:"]
    for index, reading in enumerate(layouts[0].readings):
        choices = _choices(layouts, index)
        if len(choices) == 1:
            lines.append(f"  {reading.part} can only be {reading}")
            continue
        lines.append(f"  {reading.part}")
        lines += [f"    {_option(choice.part, choice.roles)}    ({choice})" for choice in choices]
    draw_axes = {tuple(r.positions.get(Role.DRAW) for r in layout.readings) for layout in layouts}
    if len(draw_axes) > 1:
        lines.append("--draw-axis first or --draw-axis last may be enough.")
    return "\n".join(lines)


def _choices(layouts: Sequence[Layout], index: int) -> list[Reading]:
    return list(dict.fromkeys(layout.readings[index] for layout in layouts))


def _option(part: Part, order: Sequence[Role]) -> str:
    return f"{part.option} {shlex.quote(f'{part.name}:{_names(order)}')}"


def _names(roles: Sequence[Role], separator: str = ",") -> str:
    return separator.join(role.value for role in roles)
