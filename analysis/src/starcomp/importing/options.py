"""The options of `import`, and their meaning as a conversion."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from starcomp.errors import InputError
from starcomp.importing.axes import DRAW_POSITIONS, Layout, resolve
from starcomp.importing.channel_file import Conversion
from starcomp.importing.links import (
    DEVICE_SURFACE,
    DIRECT,
    LINKS,
    SURFACE_FC,
    Link,
    Part,
    Role,
    Side,
)
from starcomp.importing.variables import Source

_NOISE_LIMIT_DBM = 300  # the range of the job key

# The power of sigma that each link was divided by. Those of the cascade's two links sum to 1.
_NOISE_EXPONENTS = {
    SURFACE_FC.name: {SURFACE_FC: 1.0, DEVICE_SURFACE: 0.0, DIRECT: 1.0},
    DEVICE_SURFACE.name: {SURFACE_FC: 0.0, DEVICE_SURFACE: 1.0, DIRECT: 1.0},
    "shared": {SURFACE_FC: 0.5, DEVICE_SURFACE: 0.5, DIRECT: 1.0},
}

_LINK_HELP = {
    (SURFACE_FC, Side.BOTH): "surface to fusion centre; axes: antenna, element, draw",
    (DEVICE_SURFACE, Side.BOTH): "devices to surface; axes: element, device, draw",
    (DEVICE_SURFACE, Side.REFLECTING): "the same, for the reflecting side alone",
    (DEVICE_SURFACE, Side.TRANSMITTING): "the same, for the transmitting side alone",
    (DIRECT, Side.BOTH): "devices to fusion centre; axes: antenna, device, draw",
    (DIRECT, Side.REFLECTING): "the same, for the reflecting side alone",
    (DIRECT, Side.TRANSMITTING): "the same, for the transmitting side alone",
}
_ABSENCE_HELP = {
    Side.BOTH: "no device has a direct link",
    Side.REFLECTING: "the reflecting side has none",
    Side.TRANSMITTING: "the transmitting side has none",
}


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a .mat or .npz file")
    parser.add_argument("-o", "--output", type=Path, metavar="OUT.h5", help="the channel file")
    parser.add_argument("--overwrite", action="store_true", help="replace OUT.h5 if it exists")

    links = parser.add_argument_group(
        "links",
        "VAR is a variable, or struct.field. Where the shapes leave a doubt, name its axes in "
        "their order, as in H:element,antenna,draw; that also transposes a downlink matrix.",
    )
    for (link, side), text in _LINK_HELP.items():
        option = link.option(side)
        links.add_argument(option, dest=option, metavar="VAR[:AXES]", help=text)
    for side, text in _ABSENCE_HELP.items():
        option = _absence_option(side)
        links.add_argument(option, dest=option, action="store_true", help=text)

    meaning = parser.add_argument_group("what the values mean")
    meaning.add_argument(
        "--draw-axis",
        choices=[*DRAW_POSITIONS, "none"],
        help="where the realizations are, in variables without AXES",
    )
    meaning.add_argument(
        "--conjugate",
        action="extend",
        type=lambda text: text.split(","),
        default=[],
        metavar="VAR[,VAR]",
        help="these hold the uplink's conjugate, or its conjugate transpose",
    )
    meaning.add_argument(
        "--reflecting",
        type=int,
        metavar="KR",
        help="the first KR devices are on the reflecting side",
    )
    meaning.add_argument(
        "--noise-dbm", type=_noise_dbm, metavar="DBM", help="the noise power at each antenna"
    )
    meaning.add_argument(
        "--divided-by-noise",
        choices=list(_NOISE_EXPONENTS),
        help="the direct link and this link were divided by the noise's amplitude; shared: the "
        "cascade's two links were each divided by its square root",
    )


def names_a_link(arguments: Namespace) -> bool:
    return any(_given(arguments, link) for link in LINKS)


def plan_conversion(arguments: Namespace, source: Source) -> Conversion:
    _require_every_link(arguments, source)
    parts = [
        _part(link, side, text, arguments.conjugate, source)
        for link in LINKS
        for side, text in _given(arguments, link).items()
    ]
    names = [part.name for part in parts]
    for name in arguments.conjugate:
        if name not in names:
            raise InputError(f"--conjugate {name}: use the links' variables: {', '.join(names)}")
    factors = _factors(arguments.divided_by_noise, arguments.noise_dbm)
    layout = resolve(parts, arguments.draw_axis)
    reflecting = _reflecting(arguments.reflecting, layout)
    return Conversion(layout, factors, reflecting, arguments.noise_dbm)


def _noise_dbm(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not abs(value) <= _NOISE_LIMIT_DBM:
        raise ArgumentTypeError(
            f"'{text}' is not a number from -{_NOISE_LIMIT_DBM} to {_NOISE_LIMIT_DBM}"
        )
    return value


def _absence_option(side: Side) -> str:
    return f"--no-{DIRECT.name}{side.value}"


def _given(arguments: Namespace, link: Link) -> dict[Side, str]:
    values = {side: vars(arguments).get(link.option(side)) for side in Side}
    return {side: text for side, text in values.items() if text is not None}


def _require_every_link(arguments: Namespace, source: Source) -> None:
    """Each link must be stated once for each device: whole, or side by side."""
    for link in LINKS:
        stated = [(side, link.option(side)) for side in _given(arguments, link)]
        if link is DIRECT:
            absences = ((side, _absence_option(side)) for side in Side)
            stated += [(side, option) for side, option in absences if vars(arguments)[option]]
        if not stated:
            raise InputError(f"add {_ways_to_state(link, Side.BOTH)}. {source.listing()}")
        for side in (Side.REFLECTING, Side.TRANSMITTING):
            options = [option for covered, option in stated if covered in (side, Side.BOTH)]
            if len(options) > 1:
                raise InputError(f"{options[0]} and {options[1]} exclude each other; use one")
            if not options:
                raise InputError(
                    f"{stated[0][1]} covers one side; add {_ways_to_state(link, side)}. "
                    + source.listing()
                )


def _ways_to_state(link: Link, side: Side) -> str:
    absence = f", or {_absence_option(side)} if there is no direct link" if link is DIRECT else ""
    return f"{link.option(side)} VAR{absence}"


def _part(link: Link, side: Side, text: str, conjugated: list[str], source: Source) -> Part:
    name, axes = text, None
    if ":" in text and text not in source.entries:
        name, _, words = text.rpartition(":")
        roles = {role.value: role for role in link.roles}
        stated = [word.strip() for word in words.split(",")]
        if not set(stated) <= set(roles) or len(set(stated)) < len(stated):
            raise InputError(
                f"{link.option(side)} {text}: name the axes in their order with "
                f"{', '.join(roles)}, each at most once"
            )
        axes = tuple(roles[word] for word in stated)
    return Part(link, side, name, source.variable(name), axes, name in conjugated)


def _factors(divided_by_noise: str | None, noise_dbm: float | None) -> dict[Link, float]:
    if divided_by_noise is None:
        return dict.fromkeys(LINKS, 1.0)
    if noise_dbm is None:
        raise InputError(
            "--divided-by-noise needs --noise-dbm, the power of that noise. If it is not known, "
            "--noise-dbm 30 (1 W) keeps the values as they are"
        )
    sigma = 10 ** ((noise_dbm - 30) / 20)  # sqrt(W)
    return {link: sigma**exponent for link, exponent in _NOISE_EXPONENTS[divided_by_noise].items()}


def _reflecting(stated: int | None, layout: Layout) -> int | None:
    if stated is None:
        return layout.reflecting
    if layout.reflecting not in (None, stated):
        raise InputError(
            f"--reflecting {stated}, but the variables for each side give {layout.reflecting}; "
            "leave the option out"
        )
    devices = layout.length(Role.DEVICE)
    if not 0 <= stated <= devices:
        raise InputError(f"--reflecting {stated}: there are {devices} devices; use 0 to {devices}")
    return stated
