"""Made-up rows under headers of the kind that other versions of the cyclers' software write."""

import numpy as np
import pytest

from battherm.labdata import read

# Header, then one row. The test is a rest, a 2 A discharge and a rest, sampled every 30 s.
LAYOUTS = {
    "maccor_text": (
        "Today's Date 01/02/2024\tDate of Test:\t01/01/2024\n"
        "Rec#\tCyc#\tStep\tTest (Sec)\tStep (Sec)\tAmp-hr\tAmps\tVolts\tState\tES\tDPt Time\tTemp 1",
        "{n}\t0\t1\t{t}\t{step}\t0\t{i}\t{v}\t{state}\t0\t01/01/2024 {hms}\t{c}",
    ),
    "maccor_days": (
        "Rec#\tCyc#\tStep\tTestTime\tStepTime\tAmps\tVolts\tState\tES\tAux #1\tUnits",
        "{n}\t0\t1\t  0d {hms}\t  0d {step_hms}\t{i}\t{v}\t{state}\t0\t{c}\tC",
    ),
    "neware_step_time": (
        "Record Index,Status,Cycle,Step,Cur(mA),Voltage(V),Relative Time(h:min:s.ms),Absolute Time,T(°C)",
        "{n},{status},1,1,-{ma},{v},{step_hms}.000,2024-01-01 {hms},{c}",
    ),
    "neware_no_dates": (
        "Record ID,Step Name,Time(h:min:s.ms),Voltage(mV),Current(mA),Temperature(℃)",
        "{n},{status},{step_hms}:000,{mv},-{ma},{c}",
    ),
    "arbin_aux": (
        "Data_Point,Test_Time(s),Current(A),Voltage(V),Aux_Voltage_1(V),Temperature (C)_1,dT/dt (C/s)_1",
        "{n},{t},-{i},{v},1.1,{c},0.1",
    ),
    "biologic_dates": (
        "EC-Lab ASCII FILE\nNb header lines : 4\n\n"
        "mode\tox/red\ttime/s\tcontrol/V/mA\tEwe/V\t<I>/mA\tTemperature/°C",
        "1\t0\t01/13/2024 {hms}.0000\t0\t{v}\t-{ma}\t{c}",
    ),
    "basytec_spaces": (
        "~Resultfile from Basytec Battery Test System\n~\n~Time[h] DataSet Line Command U[V] I[A] T1[°C]",
        "{h} {n} 2 Pause {v} -{i} {c}",
    ),
    "german": ("Zeit [s];Spannung [V];Strom [A];Temperatur [°C];Kammer [°C]", "{t};{v};-{i};{c};20"),
    "bdf_labels": (
        "Test Time / s,Voltage / V,Current / A,Unix Time / s,"
        "Surface Temperature T1 / degC,Ambient Temperature / degC",
        "{t},{v},-{i},17000{t:05},{c},20",
    ),
    "script": (",t_s,I_batt_A,V_batt_V,T_cell_C,T_amb_C", "{n},{t},{i},{v},{c},20"),
    "numpy": ("# time[s] current[A] voltage[V] temp[C]", "{t:.6e} {i:.6e} {v:.6e} {c:.6e}"),
    "logger": (
        "Scan,Date,Time,101 <cell> (C),102 <air> (C),103 (VDC),104 (ADC)",
        "{n},13/01/2024,{hms},{c},20,{v},{i}",
    ),
}


def hms(seconds):
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_same_test_reads_alike_in_every_layout(write, name):
    header, row = LAYOUTS[name]
    rows = []
    for n in range(30):
        t, step, on = 30 * n + 30, 30 * (n % 10) + 30, 10 <= n < 20
        fields = {"n": n, "t": t, "h": t / 3600, "hms": hms(t), "step": step, "step_hms": hms(step)}
        fields |= {"i": 2 * on, "ma": 2000 * on, "v": 3.7 - on / 10, "mv": 3700 - 100 * on, "c": 25 + n / 10}
        rows.append([row.format(**fields, state="RD"[on], status=("Rest", "CC_DChg")[on])])
    recording = read(write(header, rows))
    np.testing.assert_allclose(recording.time, 30 * np.arange(30), atol=1e-6)
    np.testing.assert_allclose(recording["current"], np.repeat([0, 2, 0], 10))
    np.testing.assert_allclose(recording["voltage"], np.repeat([3.7, 3.6, 3.7], 10))
    if "Aux #1" not in header:  # a channel that could be anything is left for `columns`
        np.testing.assert_allclose(recording["T_surface"], 298.15 + np.arange(30) / 10)
