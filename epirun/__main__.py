"""`python -m epirun`."""

from epirun.cli import main

main(prog_name="epirun")
