"""`balcross search`: a highly nonlinear function, from random starts."""

import argparse

from balcross._boolean import construct, search
from balcross._cli import construct as construct_command
from balcross._cli.values import number

SUMMARY = "Search for a Boolean function with the best known nonlinearity."


def configure(parser: argparse.ArgumentParser) -> None:
    construct_command.configure(parser)
    parser.add_argument("--target", type=number, metavar="T", help="where to stop; by default the best known")
    parser.add_argument(
        "--seconds", type=number, default=10.0, metavar="S", help="the most time; by default 10"
    )
    parser.add_argument("--threads", type=number, help="by default, every core")


def execute(arguments: argparse.Namespace) -> None:
    n, balanced, target = arguments.n, not arguments.unbalanced, arguments.target
    found = search(
        n,
        balanced=balanced,
        target=target,
        seconds=arguments.seconds,
        seed=arguments.seed,
        threads=arguments.threads,
    )
    goal = found.best_known if target is None else target
    if found.nonlinearity >= goal:
        remarks = [f"found in {found.seconds:.3f} s"]
    else:
        remarks = [f"the target {goal:g} was not reached in {found.seconds:.1f} s"]
        if (constructed := construct(n, balanced=balanced).nonlinearity()) > found.nonlinearity:
            remarks.append(f"balcross construct {n}{'' if balanced else ' --unbalanced'} gives {constructed}")
    construct_command.show(found.function, balanced, *remarks)
