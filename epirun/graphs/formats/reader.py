"""From a path to a `Graph`: unpack, recognise the format, read, assemble."""

import re
from importlib import import_module
from pathlib import Path

from epirun.errors import InputError
from epirun.graphs.formats.listing import assemble
from epirun.graphs.formats.node_table import with_node_table
from epirun.graphs.formats.registry import FORMATS
from epirun.graphs.formats.settings import Settings
from epirun.graphs.formats.source import Source
from epirun.graphs.formats.unpack import open_source
from epirun.graphs.graph import Graph

_CONVERT = "which is not read; export it as GraphML or as an edge list"
# Files that would otherwise pass for a table, or be called merely "not text".
_FOREIGN_BYTES = {
    rb"\x80[\x02-\x05]": "a Python pickle, which could run code; export it as GraphML instead",
    rb"\x89HDF": f"HDF5, {_CONVERT}",
    rb"\xd0\xcf\x11\xe0": "a spreadsheet or a document; save the table as CSV",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive; unpack it first",
    rb"\xe2\x9b\xbe gt": f"graph-tool's format, {_CONVERT}",
    rb"(RD[AX]\d\n)?X\n\0": f"R data, {_CONVERT}",
}
_FOREIGN_TEXT = {
    rb"<(!doctype html|html)": "a web page, not a network; download the raw file",
    rb"<[?!]|<\w+( \w[\w:]*=|>\s*\n)": f"XML other than GraphML and GEXF, {_CONVERT}",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the file itself with git lfs pull",
    rb'\{\s*"|\[\s*[\[{]': f"JSON, {_CONVERT}",
    rb'(?://.*\s*|#.*\s*)*+(strict\s+)?(di)?graph\s*(\w+|"[^"]*")?\s*\{': f"DOT, {_CONVERT}",
    rb"dl[\s,]+n\s*=": f"UCINET DL, {_CONVERT}",
    rb"nodedef>|\*node data|\(tlp|leda\.graph": f"GDF, VNA, Tulip or LEDA, {_CONVERT}",
}


def read_graph(path: Path, settings: Settings) -> Graph:
    try:
        source = open_source(path, settings)
        name = settings.format or _recognise(source)
        _check_keys(source, name)
        listing = import_module(f"{__package__}.{FORMATS[name].module}").read(source)
        return assemble(source, with_node_table(source, listing))
    except MemoryError:
        raise InputError(f"{path}: there is not enough memory to read it") from None


def _recognise(source: Source) -> str:
    for name, entry in FORMATS.items():
        if entry.magic and re.match(entry.magic, source.data):
            return name
    _refuse(source, _FOREIGN_BYTES, source.data[:64], re.NOFLAG)
    # Version 4 of Matlab's format has no mark.
    if source.name.lower().endswith(".mat") and source.data[:4].count(0) > 2:
        return "matlab"
    lines = source.text[: 1 << 16].split(b"\n")
    head = b"\n".join(line.strip()[:4000] for line in lines)
    is_dot = re.search(rb"(?im)^(strict )?(di)?graph\b[^\[\n]*\{", head)
    for name, entry in FORMATS.items():
        if entry.signature and not is_dot and re.search(rb"(?im)^" + entry.signature, head):
            return name
    _refuse(source, _FOREIGN_TEXT, head.lstrip(), re.IGNORECASE)
    return "edge_list"


def _refuse(source: Source, kinds: dict[bytes, str], head: bytes, flags: re.RegexFlag) -> None:
    for pattern, what in kinds.items():
        if re.match(pattern, head, flags):
            raise source.error(f"this is {what}")


def _check_keys(source: Source, name: str) -> None:
    heeded = {"format", "directed", "weight", *FORMATS[name].keys}
    if source.settings.decimal and not source.settings.weight:
        raise source.error("decimal: has no effect without `weight`; leave it out")
    for key in Settings.model_fields:
        if key not in heeded and getattr(source.settings, key) is not None:
            raise source.error(f"{key}: has no effect on this file's format; leave it out")
