"""Times the largest experiment of the spreading-time paper: `python -m benchmarks.spreading`."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import click

SPEC = {"graph": {"kind": "complete", "n": 50}, "x": 2, "measure": "spreading_time", "seed": 1}


@click.command()
@click.option("--samples", type=click.IntRange(min=1), default=50_000_000, show_default=True)
@click.option("--workers", type=click.IntRange(min=1), default=2, show_default=True)
def main(samples: int, workers: int) -> None:
    """Sample spreading times on K₅₀ at x = 2, with tables and figures, in a temporary folder."""
    with tempfile.TemporaryDirectory(prefix="epirun-bench-") as scratch:
        spec, out = Path(scratch, "spreading.yaml"), Path(scratch, "run")
        spec.write_text(json.dumps(SPEC | {"realizations": samples}))
        command = ["epirun", "sweep", str(spec), "--out", str(out), "--workers", str(workers)]
        start = time.monotonic()
        if status := subprocess.run([sys.executable, "-m", *command]).returncode:
            raise SystemExit(status)
        wall, used = time.monotonic() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
        disk = sum(path.stat().st_size for path in out.rglob("*") if path.is_file())
        table = (out / "spreading_time.parquet").stat().st_size

    click.echo(
        "| Samples | Workers | Wall time | CPU time | Peak memory | Disk | Of it, the table |"
    )
    click.echo("|---" * 7 + "|")
    seconds = (f"{each:.0f} s" for each in (wall, used.ru_utime + used.ru_stime))
    sizes = (f"{each / 1e6:.0f} MB" for each in (1024 * used.ru_maxrss, disk, table))
    click.echo(f"| {' | '.join((f'{samples:,}', str(workers), *seconds, *sizes))} |")


if __name__ == "__main__":
    main()
