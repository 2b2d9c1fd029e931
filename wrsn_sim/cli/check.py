"""`check`: whether a trace is true to the rules."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from wrsn_sim.cli import options
from wrsn_sim.cli.output import show_json, working
from wrsn_sim.support.errors import InputError
from wrsn_sim.support.terminal import inert

PASSED = "The chargers kept the rules, the ledger closes, and the summary is true."


def check(
    trace: Annotated[Path, Argument(metavar="F.h5", help="A trace.")],
    code: Annotated[
        list[str] | None,
        Option(
            metavar="KEY=file.py:name",
            help="Your own drain, law or routing, as in charging.law=mine.py:law. Repeatable.",
        ),
    ] = None,
    json: options.Json = False,
) -> None:
    """Play a trace again without its planner, and say whether it is true."""
    with working():
        from wrsn_sim.trace.check import check as check_tables
        from wrsn_sim.trace.trace import load_trace, replay_of, tables_of

        opened = load_trace(trace)
        own = dict(map(_key_and_function, code or []))
        fault, unchecked = check_tables(tables_of(opened), lambda: replay_of(opened, own or None))
    if json:
        show_json({"valid": fault is None, "fault": fault, "unchecked": unchecked})
    elif fault:
        print(inert(f"{trace} is wrong. {fault}"))
    else:
        verdict = "Nothing is wrong, as far as it could be checked." if unchecked else PASSED
        print(inert("\n".join([f"{trace}: {verdict}", *unchecked])))
    if fault:
        raise Exit(1)


def _key_and_function(text: str) -> tuple[str, Any]:
    from wrsn_sim.support import plugins

    key, equals, reference = text.partition("=")
    if not equals:
        raise InputError(f"--code {text}: write KEY=file.py:name, as in charging.law=mine.py:law.")
    return key.strip(), plugins.from_file(reference.strip())
