import json
import math
from typing import Literal

import pytest
from jsonschema import Draft202012Validator

from epirun.errors import InputError
from epirun.options import Options, Positive
from epirun.spec.load import load_spec
from epirun.spec.schema import json_schema


class Curve(Options):
    t_max: Positive = 1
    """The last time."""


class Threshold(Options):
    criterion: Literal["susceptibility", "prevalence"] = "susceptibility"


@pytest.fixture(scope="module")
def schema():
    text = json.dumps(json_schema({"steady": Options, "curve": Curve}, Threshold), allow_nan=False)
    return json.loads(text)


def validate(document):
    spec = load_spec(document)
    spec.options(("threshold",), Threshold)
    for name in spec.measures:
        spec.choice(("measure",), name, ["steady", "curve"])
        spec.options(("measure", name), Curve)
    return spec


def test_the_schema_is_valid_and_describes_every_key(schema):
    Draft202012Validator.check_schema(schema)
    assert [key for key, part in schema["properties"].items() if "description" not in part] == []


@pytest.mark.parametrize(
    "keys",
    [
        {"alpha": [0.5, math.inf], "tau": {"from": 0, "to": 1, "points": 3}},
        {"τ": 0, "α": 2, "realisations": 1e5, "methods": "simulation"},
        {"graph": ["a.txt", {"file": "b.txt", "weight": True, "directed": True}]},
        {"graph": {"kind": "er", "n": [5, 6], "p": 0.5, "seed": [1, 2], "instances": 2}},
        {"graph": {"kind": "grid", "side": {"from": 2, "to": 4, "points": 2}}},
        {"graph": {"kind": "links", "links": [["a", 1, 0.5]]}},
        {"graph": {"kind": "networkx", "generator": "path_graph", "args": {"n": 3}}},
        {"initial": {"nodes": [7, "a"]}, "immune": {"fraction": 0.1}},
        {"curing": {"law": "lomax", "alpha": 2, "rates": {"a": 2}}},
        {"curing": {"rates": {"attribute": "rate"}}},
        {"measure": ["steady", {"curve": {"t_max": 2}}], "threshold": {"criterion": "prevalence"}},
        {"measure": {"steady": None}},
    ],
)
def test_good_specs_and_their_resolved_forms_pass(schema, keys):
    document = {"graph": "net.txt"} | keys
    Draft202012Validator(schema).validate(document)
    Draft202012Validator(schema).validate(validate(document).resolved())


@pytest.mark.parametrize(
    "keys",
    [
        {"graph": None},
        {"taus": 1},
        {"tau": -1},
        {"tau": []},
        {"tau": 1, "x": 1},
        {"tau": {"from": 0, "to": 1}},
        {"tau": {"from": 0, "to": 1, "points": 10**7}},
        {"alpha": [2000]},
        {"realizations": 0},
        {"model": "sos"},
        {"fractional": {"order": 0}},
        {"graph": {"kind": "ring"}},
        {"graph": {"kind": "ring", "n": 5, "seed": 1}},
        {"graph": {"kind": "er", "n": 5, "p": [2]}},
        {"curing": {"rates": {"a": 0}}},
        {"measure": "stedy"},
        {"measure": {"curve": {"t_max": 0}}},
        {"threshold": {"criterion": "peak"}},
    ],
)
def test_bad_specs_fail_both_the_schema_and_the_validator(schema, keys):
    document = {"graph": "net.txt"} | keys
    assert not Draft202012Validator(schema).is_valid(document)
    with pytest.raises(InputError):
        validate(document)
