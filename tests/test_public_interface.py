"""The released names, arguments and flags."""

import inspect
from pathlib import Path

import click

import mpsl
from mpsl.cli.main import mpsl as root_command


def python_names():
    for name in mpsl.__all__:
        member = getattr(mpsl, name)
        if inspect.isfunction(member) or member is mpsl.Problem:
            parameters = inspect.signature(member).parameters.values()
            yield f"mpsl.{name}{inspect.Signature([p.replace(annotation=p.empty) for p in parameters])}"
        else:
            yield f"mpsl.{name}"


def commands(command, path):
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from commands(command.get_command(context, name), f"{path} {name}")
    else:
        options = [p for p in command.params if isinstance(p, click.Option)]
        yield f"{path}: {' '.join(flag for p in options for flag in p.opts + p.secondary_opts)}"


def test_the_public_interface_is_the_recorded_one():
    # A release may add to this record, but must not take anything from it.
    recorded = Path(__file__).with_name("public_interface.txt").read_text().splitlines()
    assert sorted([*python_names(), *commands(root_command, "mpsl")]) == sorted(recorded)
