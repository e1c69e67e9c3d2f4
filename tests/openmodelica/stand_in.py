"""A stand-in for omc. It is not OpenModelica and compiles nothing: it replays recorded replies.

It serves OMPython over ZeroMQ on loopback, or runs a script. `plan.json`, beside its `bin` folder, says
which recorded call answers each function. Its FMUs hold the recorded model description and no real binary,
unless the plan names an FMU to pass off as its own. Where omc 1.26 refuses a call for its form, so does this.
"""

import json
import os
import re
import sys
import time
import zipfile
from pathlib import Path

HOME = Path(sys.argv[0]).parents[1]
PLAN = json.loads((HOME / "plan.json").read_text())
RECORDINGS = Path(PLAN["recordings"])
RECORDED = json.loads((RECORDINGS / "replies.json").read_text())
MESSAGE = re.compile(r"\d\d: \[(\w+):(\w+):(\d+)\] \[(.*?):false:([\d:]+)\] (.*?)(?=\n\d\d: |\Z)", re.DOTALL)
calls = []


def printed(value):
    if isinstance(value, bool):
        return str(value).lower()
    return '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'


def write_fmu(call):
    name = re.search(r'fileNamePrefix="(\w+)"', call)[1]
    xml = (RECORDINGS / "Probe.Cell.modelDescription.xml").read_text()
    files = {"modelDescription.xml": xml, "documentation/index.html": "omc's own"}
    if PLAN["fmu"]:
        with zipfile.ZipFile(PLAN["fmu"]) as given:
            files = {entry: given.read(entry) for entry in given.namelist()}
        files["modelDescription.xml"] = files["modelDescription.xml"].replace(
            b'Tool="battherm', b'Tool="stand-in'
        )
    elif '"static"' in call:
        files |= {"binaries/linux64/Euler.so": "\0libsundials_cvode.so.5\0"}
        files |= {"binaries/linux64/libsundials_cvode.so.5": "library"}
    if "CMAKE_TOOLCHAIN_FILE" in os.environ:
        files |= {"sources/fmi-export/battherm_step.h": ""}
    if 'setCommandLineOptions("--fmiFlags=s:cvode")' in calls:
        files |= {f"resources/{name}_flags.json": '{"s" : "cvode"}'}
    with zipfile.ZipFile(f"{name}.fmu", "w") as archive:
        for entry, content in (files | PLAN.get("files", {})).items():
            if content is not None:
                archive.writestr(entry, content)


def refusal(call):
    if "platforms={}" in call:
        return "Class buildModelFMU not found in scope <global scope> (looking for a function or record)."
    return None


def note_downloads():
    """omc goes online if the home's libraries are on its path with no index, or if the home has none."""
    libraries = Path(os.environ["HOME"], ".openmodelica", "libraries")
    path = os.environ.get("OPENMODELICALIBRARY", str(libraries)).split(os.pathsep)
    (HOME / "path.json").write_text(json.dumps(path))
    if (libraries in map(Path, path) and not (libraries / "index.json").exists()) or not any(
        libraries.glob("*/")
    ):
        (HOME / "went online").touch()


def answer(call):
    """The value as omc prints it, and the messages that it leaves."""
    calls.append(call)
    (HOME / "calls.json").write_text(json.dumps(calls))
    function = call.partition("(")[0]
    wanted = PLAN["replay"][function]
    if function == "loadFile":
        note_downloads()
    if reason := refusal(call):
        return "", [("translation", "error", "3", "", "0:0:0:0", reason)]
    if wanted == "hang":
        (HOME / "pid").write_text(str(os.getpid()))
        time.sleep(600)
    if wanted == "crash":
        print("Segmentation fault", flush=True)
        os._exit(139)
    if function == "getModelInstance":
        return printed(json.dumps(wanted)), []
    entry = next(entry for entry in RECORDED if wanted in entry["send"])
    if "raises" in entry:
        message = entry["message"].replace("<interactive>", PLAN.get("blame", "<interactive>"))
        return printed(False if function.startswith("load") else ""), MESSAGE.findall(message)
    if function == "buildModelFMU":
        write_fmu(call)
        warnings = [("symbolic", "warning", "504", "", "0:0:0:0", text) for text in PLAN["warnings"]]
        return printed(entry["reply"]), warnings
    return printed(entry["reply"]), []


def as_record(kind, level, number, file, place, text):
    ends = "lineStart = {},\ncolumnStart = {},\nlineEnd = {},\ncolumnEnd = {}".format(*place.split(":"))
    return (
        "record OpenModelica.Scripting.ErrorMessage\ninfo = record OpenModelica.Scripting.SourceInfo\n"
        f'filename = "{file}",\nreadonly = false,\n{ends}\nend OpenModelica.Scripting.SourceInfo;,\n'
        f'message = "{text}",\nkind = .OpenModelica.Scripting.ErrorKind.{kind},\n'
        f"level = .OpenModelica.Scripting.ErrorLevel.{level},\nid = {number}\n"
        "end OpenModelica.Scripting.ErrorMessage;"
    )


def as_line(kind, level, number, file, place, text):
    where = "[{}:{}:{}-{}:{}:writable] ".format(file, *place.split(":")) if file else ""
    return f"{where}{level.title()}: {text}\n"


def serve():
    import zmq

    socket = zmq.Context().socket(zmq.REP)
    port = socket.bind_to_random_port("tcp://127.0.0.1")
    (HOME / "port").write_text(f"tcp://127.0.0.1:{port}")
    print(f"Created ZeroMQ Server.\nDumped server port in file: {HOME / 'port'}", flush=True)
    messages = []
    while socket.poll(20_000) and (call := socket.recv_string()) != "quit()":
        if call == "getMessagesStringInternal()":
            socket.send_string("{" + ",".join(as_record(*m) for m in reversed(messages)) + "}\n")
        else:
            value, messages = answer(call)
            socket.send_string(value + "\n")


def run_script(path):
    messages = []
    for statement in Path(path).read_text(encoding="utf-8").split(";\n")[:-1]:
        if statement == "getErrorString()":
            value = printed("".join(as_line(*message) for message in messages))
        elif statement.startswith('"'):
            value = statement
        else:
            value, messages = answer(statement)
        print(value, flush=True)


if "--version" in sys.argv:
    print(RECORDED[0]["reply"])
elif "--interactive=zmq" in sys.argv:
    serve()
else:
    run_script(sys.argv[-1])
