"""The command line: arguments in, tables out. Commands import what they need when they run."""

import sys
import warnings
from typing import Annotated

import typer

from wrsn_sim.cli import bench, check, files, search, single, studies, tune
from wrsn_sim.cli.output import say, show_warnings_plainly, spell_out_missing_characters
from wrsn_sim.support import interrupts
from wrsn_sim.support.errors import WrsnError
from wrsn_sim.support.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"wrsn-sim {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Simulate wireless rechargeable sensor networks. To begin: wrsn-sim compare paper"""


app.command()(single.run)
app.command()(single.plan)
app.command()(single.floor)
app.command()(studies.compare)
app.command()(studies.sweep)
app.command("least", help=search.LEAST)(search.search)
app.command("most", help=search.MOST)(search.search)
app.command()(tune.tune)
app.command()(bench.bench)
app.command()(studies.reproduce)
app.command()(check.check)
app.command()(files.report)
app.command()(files.animate)
app.command()(files.layout)
app.command()(files.schema)
app.command("import")(files.convert)


def main(arguments: list[str] | None = None) -> None:
    """Exits 0; 1 if a run, measure or check failed; 2 on bad input or output; 128 + a signal."""
    spell_out_missing_characters()
    with warnings.catch_warnings(), interrupts.handled(even_if_ignored=True):
        show_warnings_plainly()
        try:
            app(arguments, prog_name="wrsn-sim")
        except WrsnError as error:
            say(f"Error: {error}")
            sys.exit(2)
        except MemoryError:
            say("Error: out of memory. Use fewer sensors or jobs, or a finite charging.range.")
            sys.exit(2)
