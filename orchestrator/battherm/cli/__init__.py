"""The `battherm` command. Each sub-command imports what it needs only when it runs."""

import os
import sys
from typing import Annotated

import typer

from battherm.cli import calibrate, doctor, export, init, models, read, run
from battherm.errors import BatthermError

_INTERRUPTED = 130

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)
for command in (
    calibrate.calibrate,
    run.run,
    read.read,
    export.export,
    export.check,
    init.init,
    models.models,
    doctor.doctor,
):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        import battherm

        print(f"battherm {battherm.__version__}")
        raise typer.Exit


@app.callback()
def _battherm(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """From cycler files to a validated battery thermal FMU."""


def main() -> None:
    """Run the command line. An error becomes a message and an exit status."""
    # Our matrices are small, and idle BLAS threads would take the cores that simulations run on.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="battherm")
    except BatthermError as error:
        _fail(str(error), error, error.exit_status)
    except KeyboardInterrupt as error:
        _fail("interrupted.", error, _INTERRUPTED)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _fail(
            f"{place}{error.strerror or error}. Check the path, its permissions and the free space.", error, 1
        )
    except MemoryError as error:
        _fail("out of memory. Use a `window`, a longer `every`, or a smaller model.", error, 1)
    except Exception as error:
        if os.environ.get("BATTHERM_DEBUG"):
            raise
        advice = "This is a fault in battherm. Set BATTHERM_DEBUG=1 to see where, and please report it."
        _fail(f"{type(error).__name__}: {error}\n{advice}", error, 1)


def _fail(message: str, error: BaseException, status: int) -> None:
    print(f"error: {message}", *getattr(error, "__notes__", ()), sep="\n", file=sys.stderr)
    sys.exit(status)
