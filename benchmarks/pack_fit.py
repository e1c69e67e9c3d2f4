"""How long a pack's fit takes, with a warm cache: the best of three runs of `fitting.fit`.

The pack is a three-zone HEV pack on the virtual rig: an ambient step of two days logged every minute, and
eight hours of pulses logged every 2 s, in whole degrees, with a thermostat and a gap of twelve minutes.
Cth and all ten coefficients are fitted from the model's defaults, with the default 33 starts.
The time is also given in replays: the time that one `fitting.compare` of all the same logs takes.
"""

from functools import partial

from _settings import sized
from _timing import fastest

from battherm import fitting
from battherm.model import Model
from battherm.protocols import Rig, Sensor
from battherm.protocols.standard_pack import AmbientStep, ChargeSustainingPulses

PACK = {
    "Cth": 42100,
    "kZone": [0.087, 0.148],
    "kAmbient": [0.368, 1.539, 0.385],
    "kZoneFan": [2.798, 0],
    "kAmbientFan": [1.014, 31.249, 1.975],
}
CELLS = {"capacity": "15 Ah", "ocv": 330, "Rdischarge": 0.16, "Rcharge": 0.16, "soc_start": 0.5}
TARGETS = {"three-zone fit [s]": ("<=", 30)}


def measure() -> dict[str, float]:
    start = Model("ZonePack").with_values({"Cth": 30000, "massShare": [0.1, 0.8, 0.1], **CELLS})
    truth = start.with_values({**PACK, "thermostat": True, "T_fanOn": "32 degC", "T_fanOff": "29 degC"})
    sensor = Sensor(noise=0.1, resolution=1.0)
    pulses = ChargeSustainingPulses(T_ambient=[293.15]).protocol(one_c=15.0)
    logs = [
        Rig(truth, sensor).run(AmbientStep().protocol(), 60.0),
        Rig(truth, sensor, outages=[(19080, 19800)], seed=1).run(pulses, 2.0),
    ]
    fit = partial(fitting.fit, start, logs, list(PACK), **sized({}, tiny={"starts": 1}))
    result, seconds = fit(), fastest(fit)
    replay = fastest(lambda: [fitting.compare(start, log) for log in logs])
    return {
        "three-zone fit [s]": seconds,
        "three-zone fit [replays]": seconds / replay,
        "Error in Cth [%]": 100 * (result.estimates["Cth"].value / PACK["Cth"] - 1),
    }
