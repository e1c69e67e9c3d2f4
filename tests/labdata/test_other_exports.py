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
    "names_are_units": ("Test,cell 7\nSeconds,mAmps,Volts,°C", "{t},-{ma},{v},{c}"),
    "bare_units": ("[s],[A],[V],[°C]", "{t},-{i},{v},{c}"),
    "units_in_brackets": ("Time,Voltage,Current,Sensor A\n[s],[V],[mA],[°C]", "{t},{v},-{ma},{c}"),
    "digatron_in_milliamperes": (
        "Step,Status,Prog Time,Voltage,Current,Temperature\n,,,[V],[mA],[C]",
        "1,PAU,{hms},{v},-{ma},{c}",
    ),
    "digatron_german": (
        "Schritt;Zustand;Progr. Zeit;Schrittdauer;Spannung;Strom;Zelltemperatur\n;;;;[V];[A];[°C]",
        "1;PAU;{hms};{step_hms};{v};-{i};{c}",
    ),
    "units_after_a_hash": (
        "Program Duration#s,Voltage#V,Current#mA,Tenv#degC,T1#degC",
        "{t},{v},-{ma},20,{c}",
    ),
    "german_with_dates": (
        "Datum;Uhrzeit;Zellspannung in V;Batteriestrom in A;Oberfläche in °C;Solltemperatur in °C",
        "13.01.2024;{hms};{v};-{i};{c};40",
    ),
    "quoted_rows": ('"Time (s),Note,Current (A),Voltage (V),Temp (C)"', '"{t},""a, b"",-{i},{v},{c}"'),
    "maccor_milli": (
        "Rec#\tTest (Sec)\tmAmp-hr\tmAmps\tmVolts\tState\tTemp 1\tEVTemp (C)",
        "{n}\t{t}\t0\t{ma}\t{mv}\t{state}\t{c}\t20",
    ),
    "neware_chinese": (
        "数据序号,工步类型,时间,总时间,电流(mA),电压(V),温度(℃),环境温度(℃)",
        "{n},{chinese},{step_hms},{hms},{ma},{v},{c},20",
    ),
    "landt": (
        "Record,TestTime,StepTime,Current/mA,Capacity/mAh,Voltage/V,AuxTemp/℃,SysTime,State",
        "{n},{hms},{step_hms},-{ma},0,{v},{c},2024/01/13 {hms},R",
    ),
    "landt_csv": (
        "cell model:,\ntest:,x\nchannel_index,cycle_index,step_index,date_time_iso_string,test_time_s,"
        "step_time_s,current_A,voltage_V,temperature_1_C,step_name",
        "1,1,1,01/13/2024 {hms},{t},{step},-{i},{v},{c},{status}",
    ),
    "pec": (
        "Request Year:,2024\nTest:,12\n#RESULTS CHECK\nReqYear,Test,CellNr,Type,Value,Reason,\n2024,12,1,1,3272,3,\n"
        "#END RESULTS CHECK\nTest,Cell,Step,Cycle,Total Time (Decimal Hours),Load On Time (Seconds),Real Time,"
        "Voltage (mV),Current (mA),Cell surface temperature (°C),Station Temperature (°C)",
        "12,1,1,0,{h},0,01/13/2024 {hms},{mv},-{ma},{c},31",
    ),
    "gamry": (
        "EXPLAIN\nTAG\tPWR800_DISCHARGE\nOCVCURVE\tTABLE\t2\n\tPt\tT\tVf\tVm\n\t#\ts\tV vs. Ref.\tV\n"
        "\t0\t1\t3.7\t3.7\n\t1\t2\t3.7\t3.7\nCURVE\tTABLE\n\tPt\tT\tVf\tIm\tVu\tPwr\tSig\tTemp\tOver\n"
        "\t#\ts\tV vs. Ref.\tA\tV\tW\tV\tdeg C\tbits",
        "\t{n}\t{t}\t{v}\t-{i}\t0\t0\t0\t{c}\t....",
    ),
    "biologic_three_electrodes": (
        "time/s\tEwe/V\tEce/V\tI/mA\tTemperature/°C",
        "{t}\t{ewe}\t0.25\t-{ma}\t{c}",
    ),
    "biologic_difference": ("time/s\tEwe/V\tEwe-Ece/V\tI/mA\tTemperature/°C", "{t}\t{ewe}\t{v}\t-{ma}\t{c}"),
    "car": (
        "Time [s],Motor Current [A],HV Battery Current [A],12V Voltage [V],HV Battery Voltage [V],"
        "Motor Temp [°C],Battery Temp [°C]",
        "{t},1,-{i},13,{v},80,{c}",
    ),
    "dates_under_the_name_of_a_time": (
        "Zeit;Programmdauer;Spannung;Strom;Temp13\n;;V;A;°C",
        "2024-01-13 {hms};{t}000;{v};-{i};{c}",
    ),
    "step_time_under_the_name_of_a_time": (
        "Step,Time (s),Voltage (V),Current (A),Aux T1 (C)",
        "{number},{step},{v},-{i},{c}",
    ),
    "times_as_formulas": ("Total Time,Current,Voltage,Amp-Hours,Temperature A1", '="{hms}.0",-{i},{v},0,{c}'),
    "days_first": ("Time (d:h:m:s),Current (A),Voltage (V),Temp (C) 1", "0:{hms},-{i},{v},{c}"),
    "days_first_by_the_values": ("Time,Current (A),Voltage (V),Temp (C)", "0:{hms},-{i},{v},{c}"),
    "hundredths_last": ("Time,Current (A),Voltage (V),Temp (C)", "{hms}:00,-{i},{v},{c}"),
    "year_last": ("Time,Current (A),Voltage (V),Temp (C)", "Sat Jan 13 {hms} EST 2024,-{i},{v},{c}"),
    "chinese_dates": ("时间,总电流(A),总电压(V),电池温度(℃)", "2024年1月13日 {hms},-{i},{v},{c}"),
    "spreadsheet_days": ("Time,Current (A),Voltage (V),Temp (C)", "{serial},-{i},{v},{c}"),
    "packed_dates": ("record_time,c_cur (A),c_vol (V),Tcell (C)", "20240113{packed},-{i},{v},{c}"),
    "potentiostat": (
        "Elapsed Time (s),Working Electrode (V),Counter Electrode (V),Current (A),Temperature (C)",
        "{t},{v},0,-{i},{c}",
    ),
    "dynamometer": (
        "Time[s],Test_Cell_Temp[C],Test_Cell_RH[%],HV_Current[A],HV_Voltage[V],HV_Battery_Temp[C],Tire_Temp[C]",
        "{t},{n},40,{i},{v},{c},50",
    ),
    "one_reading_a_row": (
        '"SECONDS";"PID";"VALUE";"UNITS"',
        '{t};"[BMS] Battery current";{i};A\n{t};"[BMS] Battery voltage";{v};V\n{t};"Battery temperature";{c};℃',
    ),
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
        fields |= {"chinese": ("搁置", "恒流放电")[on], "ewe": 3.95 - on / 10}
        fields |= {"number": n // 10, "serial": 45000 + t / 86400, "packed": hms(t).replace(":", "")}
        rows.append([row.format(**fields, state="RD"[on], status=("Rest", "CC_DChg")[on])])
    recording = read(write(header, rows))
    np.testing.assert_allclose(recording.time, 30 * np.arange(30), atol=1e-6)
    np.testing.assert_allclose(recording["current"], np.repeat([0, 2, 0], 10))
    np.testing.assert_allclose(recording["voltage"], np.repeat([3.7, 3.6, 3.7], 10))
    np.testing.assert_allclose(recording["T_surface"], 298.15 + np.arange(30) / 10)
    assert {notice.code for notice in recording.notices} <= {"clock"}


LABVIEW = (
    "LabVIEW Measurement\t\nX_Columns\t{columns}\nTime\t09:00:00\n***End_of_Header***\n\nChannels\t2\t\t\n"
    "Samples\t30\t30\t\nTime\t09:00:00\t09:00:00\t\nY_Unit_Label\tDeg F\tDeg C\t\nX_Dimension\tTime\tTime\t\n"
    "X0\t0.0E+0\t0.0E+0\t\nDelta_X\t0.500000\t0.500000\t\n***End_of_Header***\t\t\t\nX_Value\tCell\tAir\tComment"
)
PICOLOG = '"","Cell Last (C)","Cell Min. (C)","Cell Max. (C)","Air Last (C)","Air Max. (C)"'
# A cell that warms in air of 20 degC, logged every 0.5 s.
LOGGERS = {
    "labview": (LABVIEW.format(columns="One"), "{t}\t{f}\t20.0"),
    "labview_without_times": (LABVIEW.format(columns="No"), "\t{f}\t20.0"),
    "picolog_dates": (PICOLOG, '"2024-01-13T09:00:{t:06.3f}+01:00","{c}","1","99","20","99"'),
    "picolog_seconds": (PICOLOG, '"{t}","{c}","1","99","20","99"'),
    "hobo": (
        '"Plot Title: 1"\n"#","Date Time, GMT-05:00","Cell, °C (LGR S/N: 12)","Air, °C (LGR S/N: 12)"',
        "{n},01/13/24 09:00:{t:04.1f} AM,{c},20",
    ),
    "graphtec": (
        'Vendor,"GRAPHTEC Corporation"\nModel,"GL840"\nSampling interval,500ms\nStart time,2024/01/13,09:00:00\n'
        "AMP settings\nCH,Signal name,Amp,Input,Range,Filter,Span,,Unit\n"
        'CH1,"cell",M,TEMP,TC_K,Off,2000.0,-200.0,degC\nCH2,"chamber",M,TEMP,TC_K,Off,2000.0,-200.0,degC\n'
        'CH3,"",M,TEMP,TC_K,Off,2000.0,-200.0,degC\nData\n'
        "Number,Date&Time,ms,CH1,CH2,CH3,Alarm1-10,AlarmOut\nNO.,Time,ms,degC,degC,degC,A1234567890,A1234",
        "{n},2024/01/13 09:00:{s:02},{ms},+ {c},+ 20.0, BURNOUT,LLLLLLLLLL,LLLL",
    ),
    "hioki_labels_in_a_row": (
        '"File name","AUTO0001.CSV","V 1.00"\n"Title comment",""\n"Trigger Time","24-01-13 09:00:00"\n'
        '"CH","U1-1","U1-2","P1",\n"Mode","Tc","Tc","Count",\n"Comment","air","cell","",\n'
        '"Ratio","1.0E+00","1.0E+00","1.0E+00",\n"Time","U1-1[°C]","U1-2[°C]","P1[c]","Event",',
        "{t:.9E}, 2.00000E+01, {c:.5E}, 0.0E+00,0,",
    ),
    "hioki_labels_in_a_column": (
        '"File name","WAVE0001.CSV","V 1.00"\n"Title comment",""\n"Trigger Time","24-01-13 09:00:00"\n'
        '"Ch","Mode","Range","Comment"\n"CH-1","Tc","2000 C","cell"\n"CH-2","Tc","2000 C","air"\n'
        '"Time","CH-1[C]","CH-2[C]","Event",',
        "{t:.9E}, {c:.5E}, 2.00000E+01,0,",
    ),
}


@pytest.mark.parametrize("name", LOGGERS)
def test_a_thermocouple_logger_reads_with_no_options(write, name):
    header, row = LOGGERS[name]
    fields = [
        {"n": n, "t": n / 2, "s": n // 2, "ms": n % 2 * 500, "c": 25 + n / 4, "f": 77 + 0.45 * n}
        for n in range(30)
    ]
    recording = read(write(header, [[row.format(**each)] for each in fields]))
    assert list(recording.channels) == ["time", "T_surface", "T_ambient"]
    np.testing.assert_allclose(recording.time, np.arange(30) / 2, atol=1e-6)
    np.testing.assert_allclose(recording["T_surface"], 298.15 + np.arange(30) / 4)
    np.testing.assert_allclose(recording["T_ambient"], 293.15)


def test_chinese_headers_are_read_in_their_code_page(tmp_path):
    text = "测试时间(秒),电流(mA),电压(V)\n" + "".join(
        f"{t},{-500 * (t > 4)},{3.7 - 0.1 * (t > 4)}\n" for t in range(9)
    )
    (tmp_path / "a.csv").write_bytes(text.encode("gbk"))
    assert read(tmp_path / "a.csv")["current"][-1] == 0.5
