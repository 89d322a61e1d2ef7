"""What the verification of one log found."""

from collections.abc import Callable
from dataclasses import dataclass, field

from audit.models import SealKind
from audit.seals.logs import Log
from audit.seals.statements import Statement

KEPT_SENTENCES = 20


def _ignore(sentence: str) -> None:
    pass


@dataclass
class LogReport:
    log: Log
    # These hear of every problem, and of every erasure, pruning and trim. The report keeps only a few.
    on_problem: Callable[[str], object] = _ignore
    on_amendment: Callable[[str], object] = _ignore

    verified: int = 0
    unsealed: int = 0
    # Of those that were verified.
    erased: int = 0
    pruned: int = 0
    # Of those that were verified, the ones that were sealed long after their time, and when the last was.
    found: int = 0
    found_until: str = ""
    first_sealed_at: str = ""

    problem_count: int = 0
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def fail(self, problem: str) -> None:
        self.problem_count += 1
        if len(self.problems) < KEPT_SENTENCES:
            self.problems.append(problem)
        self.on_problem(problem)

    def note(self, sentence: str) -> None:
        if len(self.notes) < KEPT_SENTENCES:
            self.notes.append(sentence)

    def note_key(self, seal: Statement, *, is_trusted: bool) -> None:
        signed = f"From seal {seal.number}, made at {seal['sealedAt']}, the seals are signed by {seal['key']}"
        if not is_trusted:
            self.fail(
                f"{signed}, which is not this server's key. If you have changed the key, or restored a backup"
                " without it, and a checkpoint of yours has this public key, add it to"
                " JUNJO_AUDIT_OLD_PUBLIC_KEYS. Otherwise these seals are forged."
            )
        elif self.first_sealed_at:
            self.note(f"{signed}, which is a change of key.")

    def note_seal(self, seal: Statement) -> None:
        at = seal["sealedAt"]
        self.first_sealed_at = self.first_sealed_at or at
        if seal.kind == SealKind.ERASURE:
            self.on_amendment(f"At {at} an erasure rewrote {entries(len(seal.rewritten))}.")
        elif seal.kind == SealKind.PRUNING:
            count = entries(len(seal.pruned))
            self.on_amendment(f"At {at} a pruning deleted {count} from before {seal['before']}.")
        elif seal.kind == SealKind.TRIM and seal["cause"] == "deletion":
            self.note(f"At {at} the game was deleted, with all of its {entries(seal['throughSize'])}.")
        elif seal.kind == SealKind.TRIM:
            self.on_amendment(f"At {at} the seals made until {seal['until']} followed their pruned entries.")


def entries(count: int) -> str:
    return f"{count:,} {'entry' if count == 1 else 'entries'}"
