"""``dart-cosim paper``"""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

import typer

from cosim.cli.options import Overwrite
from cosim.cli.sweep import Engine, Scheduler, Workers, termination_as_interrupt
from cosim.errors import SimulationError
from cosim.runs.folder import RESULTS, check_free

app = typer.Typer()


@app.command()
def paper(
    only: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="One experiment of `dart-cosim list`; may be repeated.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")] = RESULTS / "paper",
    workers: Workers = None,
    scheduler: Scheduler = None,
    engine: Engine = "auto",
    overwrite: Overwrite = False,
) -> None:
    """Run the DART paper's experiments, and compare its figures with ours. The same command resumes."""
    from cosim.reports.paper.files import NAMES, write_reports
    from cosim.reports.paper.wording import progress_line, summary_lines
    from cosim.studies.paper.experiments import load_experiments
    from cosim.studies.paper.reproduction import STUDIES, reproduce
    from cosim.studies.workers.pool import open_pool

    experiments, unopened_pool = load_experiments(only or ()), open_pool(workers, scheduler)
    check_free(out, () if overwrite or (out / STUDIES).is_dir() else NAMES)
    parts = []
    try:
        with termination_as_interrupt(), unopened_pool as pool:
            for part in reproduce(experiments, out, pool, engine, overwrite=overwrite, progress=sys.stderr.isatty()):
                parts.append(part)
                print(progress_line(part), flush=True)
    except KeyboardInterrupt:
        print(
            f"Interrupted. To resume in {out}, give the same command{' without --overwrite' * overwrite}.",
            file=sys.stderr,
        )
        raise typer.Exit(130) from None
    write_reports(parts, out)
    print(*summary_lines(parts), sep="\n")
    print(f"Wrote {out}: {', '.join(NAMES)}, {STUDIES}")
    if failed := [part for part in parts if part.failed]:
        raise SimulationError(f"{sum(part.failed for part in failed)} runs failed; see {failed[0].runs.folder}")
