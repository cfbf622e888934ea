import base64
import json
import shutil
from html.parser import HTMLParser
from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner

from epirun.cli import main

GRAPH = "=$x^$_[bold]<script>\x1b[31m.csv"
LABELS = ["=1+1", "$x^$", "[bold]b[/red]", "<script>alert(1)</script>", "e\x1b[31m\x9b2J"]
SHOWN = [*LABELS[:-1], r"e\x1b[31m\x9b2J"]
SPEC = {"graph": {"kind": "complete", "n": 6}, "tau": [0.5, 1, 2], "methods": "mean_field"}


def epirun(*arguments, status=0):
    # With colour, click leaves escape sequences in.
    result = CliRunner().invoke(main, arguments, catch_exceptions=False, color=True)
    assert result.exit_code == status, result.output
    return result


def sweep(name, spec, *flags):
    Path(f"{name}.yaml").write_text(json.dumps(spec))
    return epirun("sweep", f"{name}.yaml", "--out", name, "--workers", "1", "--no-plot", *flags)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(Path(path).read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        if data.strip():
            self.texts.append((self.tags[-1][0], data))

    def within(self, tag):
        return [text for name, text in self.texts if name == tag]


@pytest.fixture(autouse=True)
def _here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_plot_needs_only_the_tables_and_gives_the_same_files_again():
    sweep("k", SPEC)
    shutil.rmtree("k/parts")
    Path("k.yaml").unlink()
    command = ("plot", "k", "--format", "PDF", "--format", "svg", "--format", "pdf")
    paths = [Path(line) for line in epirun(*command).stdout.splitlines()]
    assert paths == [Path("k/figures/prevalence.pdf"), Path("k/figures/prevalence.svg")]
    contents = [path.read_bytes() for path in paths]
    assert [content[:5] for content in contents] == [b"%PDF-", b"<?xml"]
    epirun(*command)
    assert [path.read_bytes() for path in paths] == contents


def test_a_plotted_figure_goes_when_its_table_changes():
    sweep("k", SPEC)
    figure = Path(epirun("plot", "k").stdout.strip())
    assert figure.read_bytes().startswith(b"\x89PNG")
    sweep("k", SPEC | {"tau": [0.5, 1, 2, 3]})
    assert not figure.exists()


def test_a_run_s_report_goes_when_its_table_changes_but_no_other_page_does():
    sweep("k", SPEC)
    Path("k/report.html").write_text("mine")
    sweep("k", SPEC | {"tau": [0.5, 1, 2, 3]})
    assert Path("k/report.html").read_text() == "mine"
    epirun("report", "k")
    shutil.copy("k/report.html", "k/kept.html")
    sweep("k", SPEC | {"tau": [0.5, 1, 2, 3]})
    assert Path("k/report.html").exists()
    assert "report.html is removed" in sweep("k", SPEC | {"tau": [0.5, 1, 2, 3, 4]}).stderr
    assert list(Path("k").glob("*.html")) == [Path("k/kept.html")]


def test_a_report_holds_results_figures_and_a_spec_that_runs_again():
    sweep("k", SPEC)
    page = Page(epirun("report", "k").stdout.strip())
    digest = json.loads(Path("k/run.json").read_text())["graphs"][0]["digest"]
    assert {"0.6", "0.8", "0.9", digest[:16]} < set(page.within("td"))
    (source,) = [value for _, a in page.tags for k, value in a.items() if k in ("src", "href")]
    assert base64.b64decode(source.removeprefix("data:image/png;base64,")).startswith(b"\x89PNG")
    assert "aside" not in dict(page.tags)
    sweep("again", yaml.safe_load(*page.within("pre")))
    assert epirun("show", "again").stdout == epirun("show", "k").stdout


def test_a_report_warns_of_what_is_unconverged_censored_unbracketed_or_partial():
    measure = {"steady": {"t_max": 20}, "extinction_time": {"t_max": 0.01}}
    sweep("a", SPEC | {"methods": "simulation", "measure": measure, "realizations": 1})
    sweep("b", SPEC | {"tau": [2, 3, 4, 5, 6], "methods": "exact"})
    epirun("threshold", "b", "--no-plot")
    sweep("c", SPEC, "--shard", "0/2")
    epirun("merge", "c", "--partial", "--no-plot")
    sweep("d", SPEC, "--shard", "0/2")

    result = epirun("report", "a", "b", "c", "d", "./a/", "a.yaml")
    assert "a.yaml is left out" in result.stderr
    page = Page("report.html")
    assert page.within("h1") == ["4 runs", "a", "b", "c", "d"]
    warnings = "\n".join(page.within("li"))
    for word in ("not converged", "censored", "not bracket", "are partial", "no tables yet"):
        assert word in warnings
    for command in ("plot", "report"):
        assert "no tables yet" in epirun(command, "d", status=3).stderr


def test_a_report_replaces_nothing_but_a_page():
    sweep("k", SPEC)
    assert ".html" in epirun("report", "k", "--out", "k.yaml", status=2).stderr
    assert json.loads(Path("k.yaml").read_text()) == SPEC
    assert epirun("report", "k", "--out", "new/k.html").stdout == "new/k.html\n"
    assert Path("new/k.html").is_file()


@pytest.mark.parametrize("command", ["plot", "report"])
@pytest.mark.parametrize(("path", "message"), [("no", "does not exist"), (__file__, "is a file")])
def test_what_is_no_run_is_refused(command, path, message):
    assert message in epirun(command, path, status=2).stderr


def test_labels_and_names_stay_text_in_summaries_figures_and_the_page():
    links = (f'"{a}","{b}"\n' for i, a in enumerate(LABELS) for b in LABELS[:i])
    Path(GRAPH).write_text("source,target\n" + "".join(links), "utf-8")
    measure = {"node_prevalence": {"t_max": 20}, "events": {"t_max": 0.1}}
    swept = sweep("s", {"graph": GRAPH, "tau": [1, 2], "realizations": 2, "measure": measure})
    ranked = epirun("vaccinate", GRAPH, "--budget", "4", "--out", "v", "--no-plot")
    shown = epirun("show", "s", "node_prevalence")
    for result in (swept, ranked, shown, epirun("graph", GRAPH), epirun("check", "s.yaml")):
        assert result.output.replace("\n", "").isprintable()
    assert "\x1b[31m.csv" not in epirun("graph", f"no{GRAPH}", status=2).stderr
    assert r"Best single removals: =$x^$_[bold]<script>\x1b[31m.csv" in ranked.stdout
    assert all(label in ranked.stdout and label in shown.stdout for label in SHOWN)

    epirun("report", "s", "v")
    page = Page("report.html")
    assert "script" not in dict(page.tags)
    assert set(SHOWN) < set(page.within("td"))
    assert Path("report.html").read_text("utf-8").replace("\n", "").isprintable()
