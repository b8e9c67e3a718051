"""NumPy's .npz archives, read whole."""

from pathlib import Path

import numpy as np

from starcomp.importing import variables
from starcomp.importing.variables import Entry, Unusable

PICKLED = Unusable("pickled, and so never loaded; save it as a plain array, e.g. with numpy.stack")


def read_npz(path: Path) -> dict[str, Entry]:
    with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
        return {name: _entry(archive, name) for name in archive.files}


def _entry(archive: np.lib.npyio.NpzFile, name: str) -> Entry:
    try:
        member: object = archive[name]
    except ValueError as error:
        if "allow_pickle" not in str(error):
            raise
        return PICKLED
    # A member that is not in NumPy's format comes as bytes.
    return variables.in_memory(member) if isinstance(member, np.ndarray) else variables.NOT_NUMERIC
