"""The base class and the value types of everything that a spec can say."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field


class Options(BaseModel):
    """Frozen, validated values. A field's docstring is its description in the JSON Schema."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", defer_build=True, use_attribute_docstrings=True
    )


def whole(value: Any) -> Any:
    """1e5 as an integer. Past 2^53 a float no longer tells which integer was written."""
    exact = isinstance(value, float) and value.is_integer() and abs(value) <= 2**53
    return int(value) if exact else value


def absolute(path: Path) -> Path:
    """A symbolic link keeps its own name, which names a graph and hints at its format."""
    return path.parent.expanduser().resolve() / path.name


Flag = Annotated[bool, Field(strict=True)]
Natural = Annotated[int, Field(strict=True, ge=0), BeforeValidator(whole)]
Count = Annotated[int, Field(strict=True, ge=1), BeforeValidator(whole)]
NonNegative = Annotated[float, Field(strict=True, ge=0, allow_inf_nan=False)]
Positive = Annotated[float, Field(strict=True, gt=0, allow_inf_nan=False)]
Probability = Annotated[float, Field(strict=True, ge=0, le=1)]
Fraction = Annotated[float, Field(strict=True, gt=0, lt=1)]
File = Annotated[Path, AfterValidator(absolute)]
