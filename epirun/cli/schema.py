"""`epirun schema`."""

import json

import click


@click.command("schema")
def command() -> None:
    """Print the JSON Schema of a spec, with which an editor can check and complete one."""
    from epirun.measures.registry import MEASURES
    from epirun.measures.threshold_options import Threshold
    from epirun.spec.schema import json_schema

    click.echo(json.dumps(json_schema(MEASURES, Threshold), indent=2))
