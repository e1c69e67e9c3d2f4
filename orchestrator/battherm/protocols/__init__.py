"""Test protocols, and running them on a model or on the virtual rig."""

from battherm.protocols.playing import play, record
from battherm.protocols.rig import Rig, Sensor
from battherm.protocols.segments import CutBack, Profile, Protocol, Repeat, Segment, Until

__all__ = ["CutBack", "Profile", "Protocol", "Repeat", "Rig", "Segment", "Sensor", "Until", "play", "record"]
