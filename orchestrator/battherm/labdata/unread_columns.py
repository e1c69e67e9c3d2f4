"""Columns that look like a current, a voltage or a temperature, and that no channel was taken from."""

from collections.abc import Collection, Mapping, Sequence

from battherm.labdata.matching import ColumnMapping
from battherm.labdata.table import column_option

_LISTED = 6


def note_unread_columns(
    mapping: ColumnMapping, channels: Collection[str], kinds: Mapping[str, Sequence[int]]
) -> None:
    """Add a notice for each kind of such column. `kinds` are the sensors, as `find_sensors` sorts them."""
    table = mapping.table

    def note(channel: str, what: str, indices: Sequence[int]) -> None:
        if unread := [index for index in indices if index not in mapping.meanings]:
            more = f" and {len(unread) - _LISTED} more" if len(unread) > _LISTED else ""
            has_unit = channel != "current" or table.headers[unread[0]].unit
            option = column_option(channel, table.reference(unread[0]), None if has_unit else "A")
            table.note(
                "unread_column",
                f"{table.labels(unread[:_LISTED])}{more} may be {what}, but {'is' if len(unread) == 1 else 'are'} "
                f"not read. To read one, name it, as in {option}.",
            )

    for role in ("current", "voltage"):
        if (
            role not in channels
            and role not in mapping.roles
            and not (role == "current" and "heat" in channels)
        ):
            note(role, f"the {role}", mapping.candidates(role))
    if not any(
        mapping.is_given(name) for name in mapping.given if name.startswith("T_") and name != "T_ambient"
    ):
        has_cell = any(name in channels for name in ("T_surface", "T_min", "T_max", "T_mean"))
        sensors = [*kinds.get("cell", ()), *kinds.get("", ()), *(() if has_cell else kinds.get("tab", ()))]
        note("T_surface", "on the cell", sensors)
