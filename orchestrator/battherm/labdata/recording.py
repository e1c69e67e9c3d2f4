"""The one type that every reader, and the virtual rig, yields."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from battherm.errors import InputError
from battherm.labdata.channels import si_unit
from battherm.labdata.writing import display
from battherm.messages.notices import Notice, label
from battherm.quantities.display import number
from battherm.quantities.frames import summary_html, table_html
from battherm.quantities.values import Array

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Recording:
    """Channels in SI units on one clock. Current is positive on discharge.

    ``recording["current"]`` gives a channel, and raises `InputError` if there is none of that name.

    Parameters
    ----------
    name : str
        The file, drive or rig, for messages and results.
    channels : mapping of str to ndarray
        `time` in s, which never falls. `charge` is the net charge taken out since the first sample, in C.
        Loads are finite. A temperature (K) or voltage (V) that is missing is NaN.
    soc : float, optional
        The state of charge at the first sample, from 0 to 1.
    gaps : tuple of int, optional
        Each index i for which nothing is known between samples i and i + 1.
    notices : tuple of Notice, optional
        The repairs that were made, and the conflicts that were found.
    simulated : bool, optional
        True if it is not a measurement.
    checksums : mapping of str to str, optional
        The SHA-256 of each file that was read.
    part : str, optional
        The table and the window of the file that it holds, where they were chosen.
    """

    name: str
    channels: Mapping[str, Array]
    soc: float | None = None
    gaps: tuple[int, ...] = ()
    notices: tuple[Notice, ...] = ()
    simulated: bool = False
    checksums: Mapping[str, str] = field(default_factory=dict)
    part: str = ""

    @property
    def label(self) -> str:
        """The name with the table and the window, which tells two recordings of one file apart."""
        return f"{self.name} ({self.part})" if self.part else self.name

    @property
    def time(self) -> Array:
        """The time of each sample, in s."""
        return self.channels["time"]

    def filled(self, channel: str) -> Array:
        """The channel, with readings that are missing interpolated.

        Parameters
        ----------
        channel : str
            Its name, such as ``"T_surface"``.

        Returns
        -------
        ndarray
            One value for each sample, in SI units.

        Raises
        ------
        InputError
            If there is no such channel.
        """
        known = np.isfinite(self[channel])
        return self[channel] if known.all() else np.interp(self.time, self.time[known], self[channel][known])

    def to_pandas(self) -> "pd.DataFrame":
        """The channels as a table, with the headers and units of battherm's CSV files.

        Returns
        -------
        pandas.DataFrame
            A copy, with one row for each sample and columns such as ``"time [s]"`` and ``"T_surface [degC]"``.
        """
        import pandas as pd

        return pd.DataFrame(
            dict(display(name, values, si_unit(name) or "") for name, values in self.channels.items())
        )

    def _repr_html_(self) -> str:
        rows = [
            (header, *(number(round(x, 9)) for x in (column.min(), column.max())), str(column.isna().sum()))
            for header, column in self.to_pandas().astype(float).items()
        ]
        return summary_html(
            f"{self.label}: {len(self.time):,} samples{', simulated data' * self.simulated}",
            table_html(("Channel", "Lowest", "Highest", "Missing"), rows),
            (f"{label(notice.severity)}: {notice.message}" for notice in self.notices),
        )

    def __contains__(self, channel: str) -> bool:
        return channel in self.channels

    def __getitem__(self, channel: str) -> Array:
        if channel not in self.channels:
            raise InputError(
                f"{self.name}: no '{channel}' channel; it has {', '.join(self.channels)}. "
                f"Name its column with `columns: {{{channel}: ...}}`."
            )
        return self.channels[channel]

    def __repr__(self) -> str:
        return f"Recording({self.name!r}, {len(self.time)} samples of {', '.join(self.channels)})"
