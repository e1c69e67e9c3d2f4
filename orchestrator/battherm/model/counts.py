"""How many cells a battery has."""

from battherm.errors import InputError
from battherm.model.cell_packs import COUNTS, SIZES, is_cell_pack
from battherm.model.model import Model


def cell_counts(model: Model) -> tuple[float, float]:
    """Return the cells in series and in parallel, by which the model's tables are scaled to its terminals.

    Raises `InputError` for the FMU of a pack of single cells, which has lost its sizes.
    """
    declared = model.info.parameters
    if "I_cells" in model.info.outputs and not model.source:
        raise InputError(
            f"{model.name} does not say how its cells are joined. Give currents in A, and each recording its `soc`."
        )
    series, parallel = SIZES if is_cell_pack(model.info) else COUNTS
    if model.source and "nCells" in declared and series in declared and declared[series].default is None:
        series = "nCells"  # a module ties the one to the other
    counts = [float(model.value(name)) if name in declared else 1.0 for name in (series, parallel)]
    return counts[0], counts[1]
