"""`balcross reproduce`."""

import argparse
import os
import tempfile
from pathlib import Path

from balcross._cli.values import number
from balcross._reproduce import experiment, figures, report
from balcross._reproduce.claims import CLAIMS
from balcross._reproduce.experiment import SCHEMES

SUMMARY = "Run the experiment of Tip the Balance, and judge each of its claims."


def configure(parser: argparse.ArgumentParser) -> None:
    where = "where to write runs.parquet, report.md and the figures (default: %(default)s)"
    parser.add_argument("--out", type=Path, default="results", metavar="DIR", help=where)
    for flag, default, text in (
        ("--runs", experiment.RUNS, "the runs of each configuration"),
        ("--budget", experiment.BUDGET, "the most evaluations of a run"),
        ("--seed", 0, "gives every run its own seed"),
    ):
        parser.add_argument(
            flag, type=number, default=default, metavar="N", help=f"{text} (default: {default})"
        )


def execute(arguments: argparse.Namespace) -> None:
    out = arguments.out
    pictures = {picture.file(scheme): (picture, scheme) for picture in figures.PICTURES for scheme in SCHEMES}
    _check_output(out, ["runs.parquet", "report.md", *pictures])
    runs = experiment.run(arguments.runs, arguments.budget, arguments.seed)
    repeats, budget, seed = int(arguments.runs), int(arguments.budget), int(arguments.seed)

    out.mkdir(parents=True, exist_ok=True)
    # If this is cut short, an earlier report and its figures must not pass for those of the new runs.
    for name in ("report.md", *pictures):
        (out / name).unlink(missing_ok=True)
    with (out / "runs.parquet").open("wb") as file:
        runs.write_parquet(file)
    findings = report.judge(runs)
    (out / "report.md").write_text(report.markdown(runs, findings, repeats, budget, seed), encoding="utf-8")
    for name, (picture, scheme) in pictures.items():
        figures.save(picture, runs, scheme, str(out / name))

    for i, (claim, found) in enumerate(zip(CLAIMS, findings, strict=True), 1):
        print(f"{i}. {claim.text.replace('`', '')}.")
        print(*(f"     scheme {scheme + ':':<9} {found[scheme].verdict}" for scheme in SCHEMES), sep="\n")
    if caveat := report.caveat(budget):
        print(f"\n{caveat}")
    print(f"\nThe evidence and the figures are in {out / 'report.md'}")


def _check_output(out: Path, names: list[str]) -> None:
    """Makes nothing, so that a mistake in another argument leaves no folder behind."""
    nearest = next(folder for folder in (out, *out.parents) if os.path.lexists(folder))
    if not nearest.is_dir():
        raise ValueError(f"--out must be a folder, but {nearest} is not one")
    try:
        with tempfile.TemporaryDirectory(dir=nearest) as trial:
            Path(trial, *(part for part in out.relative_to(nearest).parts if part != "..")).mkdir(
                parents=True, exist_ok=True
            )
        for name in names:
            if (out / name).exists():
                (out / name).open("ab").close()
    except OSError as error:
        raise OSError(f"--out: cannot write in {out}: {error.strerror}") from error
