"""`epirun init`."""

import logging
import re
import shlex
from difflib import get_close_matches
from pathlib import Path

import click

import epirun
from epirun.errors import InputError

log = logging.getLogger("epirun")


@click.command("init")
@click.argument("example", required=False)
def command(example: str | None) -> None:
    """List the bundled specs, or copy EXAMPLE here.

    A folder's name, such as papers, copies all the specs in it. No file is ever replaced.
    """
    root = bundled()
    specs = {p.relative_to(root).with_suffix("").as_posix(): p for p in root.rglob("*.yaml")}
    specs = dict(sorted(specs.items(), key=lambda item: (item[0].count("/"), item[0])))
    if example is None:
        width = max(map(len, specs), default=0)
        for name, path in specs.items():
            click.echo(f"{name:<{width}}  {_description(path)}".rstrip())
        log.info("To copy one here: epirun init NAME")
        return
    base, chosen = _choose(root, specs, example)
    copies = {f.relative_to(base): f for spec in chosen for f in (spec, *_data(spec))}
    _copy(copies)
    if len(chosen) == 1:
        log.info(f"Next: epirun check {shlex.quote(str(chosen[0].relative_to(base)))}")


def bundled() -> Path:
    """Inside an installed package, and beside that of a checkout."""
    package = Path(epirun.__file__).parent
    return package / "configs" if (package / "configs").is_dir() else package.parent / "configs"


def _description(spec: Path) -> str:
    comments = re.findall(r"^#+ *(.*)", spec.read_text(encoding="utf-8"), re.MULTILINE)
    return next((str(text) for text in comments if "yaml-language-server" not in text), "")


def _choose(root: Path, specs: dict[str, Path], example: str) -> tuple[Path, list[Path]]:
    """The specs, and the folder from which their paths start."""
    wanted = example.removeprefix("configs/").removesuffix(".yaml").strip("/")
    folders = {parent.as_posix() for name in specs for parent in Path(name).parents[:-1]}
    names = [*specs, *sorted(folders)]
    found = [wanted] if wanted in names else [n for n in names if n.endswith(f"/{wanted}")]
    if len(found) != 1:
        near = found or get_close_matches(wanted, names, 1)
        hint = f"did you mean {' or '.join(near)}?" if near else "`epirun init` lists them"
        raise InputError(f'no bundled spec is named "{example}"; {hint}')
    name = found[0]
    inside = [path for key, path in specs.items() if key.startswith(f"{name}/")]
    return (root / name).parent, [specs[name]] if name in specs else inside


def _data(spec: Path) -> list[Path]:
    """The files beside a spec that it names."""
    words = set(re.findall(r"[\w./-]+", spec.read_text(encoding="utf-8")))
    files = (path for path in sorted(spec.parent.rglob("*")) if path.suffix not in ("", ".yaml"))
    return [path for path in files if path.relative_to(spec.parent).as_posix() in words]


def _copy(copies: dict[Path, Path]) -> None:
    for target, source in copies.items():
        same = target.is_file() and target.read_bytes() == source.read_bytes()
        if (target.exists() or target.is_symlink()) and not same:
            raise InputError(f"{target} exists, and differs from the bundled one; move it first")
    for target, source in copies.items():
        if not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            with target.open("xb") as file:
                file.write(source.read_bytes())
        click.echo(target)
