"""Interleaved runs of one workload, and the check that they simulated the same process."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import fmean, median

from benchmarks import programs
from benchmarks.programs import Command
from benchmarks.protocol import Reply, Request
from benchmarks.workloads import Workload
from epirun.errors import EpirunError


@dataclass(frozen=True)
class Entry:
    """One program with one request. It has a reply for each round."""

    program: str
    command: Command
    request: Request
    replies: list[Reply] = field(default_factory=list)

    @property
    def nanoseconds(self) -> float:
        return median(reply.nanoseconds for reply in self.replies)

    @property
    def outcome(self) -> dict[str, float]:
        """What every correct program finds, up to sampling error."""
        changes = fmean(reply.changes for reply in self.replies)
        return {
            "prevalence": fmean(reply.prevalence for reply in self.replies),
            "state changes a realization": changes / self.request.realizations,
        }


@dataclass(frozen=True)
class Comparison:
    workload: Workload
    own: list[Entry]
    """First under the peers' rule; then under `renewal`, if theirs is another."""
    peers: list[Entry]

    def ratios(self, entry: Entry) -> list[float]:
        """The time of the peer with the least median over the entry's, round by round."""
        fastest = min(self.peers, key=lambda peer: peer.nanoseconds)
        rounds = zip(fastest.replies, entry.replies, strict=True)
        return [theirs.nanoseconds / ours.nanoseconds for theirs, ours in rounds]

    def check(self) -> None:
        for peer in self.peers:
            tolerance = self.workload.tolerance(len(peer.replies))
            for what, ours in self.own[0].outcome.items():
                theirs = peer.outcome[what]
                # Negated, so that NaN fails too.
                if not abs(theirs - ours) <= tolerance * ours:
                    raise EpirunError(
                        f"{self.workload.name}: {peer.program} and epirun disagree on the {what} "
                        f"({theirs:.5g} and {ours:.5g}, more than {tolerance:.1%} apart), "
                        "so their times cannot be compared; check both drivers' rule and rates"
                    )


def compare(
    workload: Workload, links: Path, peers: Mapping[str, Command], rounds: int
) -> Comparison:
    """Raises `EpirunError` if a program fails or a peer disagrees with epirun."""
    request = replace(workload.request, n=workload.network.n, links=str(links))
    theirs = replace(request, realizations=workload.peer_realizations or request.realizations)
    rules = dict.fromkeys((request.attempts, "renewal"))
    comparison = Comparison(
        workload,
        [Entry("epirun", programs.EPIRUN, replace(request, attempts=rule)) for rule in rules],
        [Entry(name, peers[name], theirs) for name in workload.peers if name in peers],
    )
    entries = comparison.own + comparison.peers
    for seed in range(rounds):
        # The order alternates, so that a drift in the machine's speed favours nobody.
        for entry in reversed(entries) if seed % 2 else entries:
            entry.replies.append(programs.run(entry.command, replace(entry.request, seed=seed)))
    comparison.check()
    return comparison
