"""Writes a protocol as a schedule for a real cycler and chamber."""

from battherm.messages.figures import Table
from battherm.messages.notices import Notice
from battherm.protocols import Protocol, Repeat
from battherm.protocols.playing import one_c
from battherm.protocols.schedule_sheet import sheet
from battherm.protocols.segments import distinct_segments, fixed_duration
from battherm.step_support.context import Outcome, StepContext, StepOptions, at
from battherm.step_support.options.protocol import ProtocolOptions, build_protocol

_MOST_SHOWN = 200
_ANY_INTERVAL = float("inf")


class ScheduleOptions(StepOptions):
    """The options of the `schedule` step."""

    protocol: ProtocolOptions


def check(options: ScheduleOptions, context: StepContext) -> None:
    """Check the protocol against the model."""
    build_protocol(options.protocol, context.model, context, _ANY_INTERVAL)


def run(options: ScheduleOptions, context: StepContext) -> Outcome:
    """Write the protocol as a table of numbered steps."""
    model = context.model
    protocol = build_protocol(options.protocol, model, context, _ANY_INTERVAL)
    has_capacity = "capacity" in model.info.parameters
    with at("protocol"):
        columns = sheet(protocol, one_c(model) if has_capacity else 0.0)
    count, duration = len(columns["step"]), fixed_duration(protocol)
    rows = list(zip(*(column[:_MOST_SHOWN] for column in columns.values()), strict=True))
    caption = "Current is positive on discharge." + f" The first {_MOST_SHOWN} steps." * (count > _MOST_SHOWN)
    by_rate = any(segment.c_rate or segment.cut_back for segment in distinct_segments(protocol))
    guessed = by_rate and "capacity" not in model.values
    message = (
        "Its currents come from the default `capacity`. Give your battery's before you run this schedule."
    )
    return Outcome(
        summary=f"{count:,} steps over {'at least ' * _open_ended(protocol)}{duration / 3600:.3g} h.",
        results={"steps": count, "duration": duration},
        table=columns,
        figures=[Table("Schedule", list(columns), rows, caption=caption)],
        notices=[Notice("default_parameter", message)] if guessed else [],
    )


def _open_ended(protocol: Protocol) -> bool:
    return any(item.until or (isinstance(item, Repeat) and _open_ended(item.protocol)) for item in protocol)
