"""Following a chain from its start, a few seals at a time, and checking each with its entries."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import datetime, timedelta

from audit.models import Chain, Seal, SealKind
from audit.seals.chains import StoredLeaf, last_trim, leaves_at, leaves_between
from audit.seals.checks import EntryChecker, Mismatch
from audit.seals.logs import Log, read_entries
from audit.seals.reports import LogReport
from audit.seals.statements import MAX_ENTRIES_IN_A_SEAL, Statement, digest_of, hash_of, read_statement

SEALS_AT_A_TIME = 200
# An entry that was older than this when it was sealed counts as found, not as witnessed.
SEALED_LATE_AFTER = timedelta(hours=1)


class Walk:
    """Each call must see one state of the database, but the chain may change between two of them."""

    def __init__(
        self, chain: Chain, report: LogReport, trust: Collection[str], checker: EntryChecker
    ) -> None:
        self.chain, self.report, self._trust, self._checker = chain, report, trust, checker
        # Of the last seal that has been passed.
        self.number, self.hash, self.size = 0, "", 0
        self.trim: Statement | None = None
        # A time that the seals from here on are known not to precede, whatever they say.
        self.not_before = ""
        self._key = ""

    def pass_trimmed_seals(self) -> None:
        """Call it before each `next_seals`."""
        trim = read_statement(last_trim(self.chain))
        if trim and trim["log"] == self.chain.log and trim.is_signed:
            self.trim = trim
            if trim["through"] > self.number:
                self.report.pruned += trim["throughSize"] - self.size
                self.number, self.hash, self.size = trim["through"], trim["throughHash"], trim["throughSize"]

    def next_seals(self) -> list[Seal]:
        """As many as seal about a thousand entries."""
        seals = list(self.chain.seals.filter(number__gt=self.number).order_by("number")[:SEALS_AT_A_TIME])
        for index, seal in enumerate(seals[1:], start=1):
            if not self.size <= seal.size <= self.size + MAX_ENTRIES_IN_A_SEAL:
                return seals[:index]
        return seals

    def check(self, seals: Sequence[Seal]) -> None:
        first = self.size + 1
        leaves = leaves_between(self.chain, first, min(seals[-1].size, self.size + MAX_ENTRIES_IN_A_SEAL))
        sealing: list[tuple[StoredLeaf, Statement]] = []
        for seal in seals:
            if statement := self._check_seal(seal):
                if (span := statement.positions) and not (span[0] in leaves and span[-1] in leaves):
                    leaves |= leaves_between(self.chain, span[0], span[-1])
                sealing += [(leaf, statement) for leaf in self._check_leaves(statement, leaves)]
                self._check_amendment(statement)
            self.number, self.hash, self.size = seal.number, hash_of(seal), seal.size
        self._check_entries(sealing)

    def _check_seal(self, seal: Seal) -> Statement | None:
        statement, fail = read_statement(seal), self.report.fail
        where = f"Seal {seal.number}, which follows entry {self.size} of the chain,"
        if statement is None or statement["log"] != self.chain.log or not statement.is_signed:
            fail(f"{where} has been changed or forged.")
            return None
        if seal.number != self.number + 1:
            lost = _span("Seal", "Seals", self.number + 1, seal.number - 1)
            fail(f"{lost} missing, after entry {self.size} and before {statement['sealedAt']}.")
        elif statement["previous"] != self.hash or statement.positions.start != self.size + 1:
            fail(f"{where} was not made after the seal that stands before it.")
        if statement["key"] != self._key:
            self._key = statement["key"]
            self.report.note_key(statement, is_trusted=self._key in self._trust)
        self.report.note_seal(statement)
        return statement

    def _check_leaves(self, seal: Statement, leaves: dict[int, StoredLeaf]) -> list[StoredLeaf]:
        own = [leaves[position] for position in seal.positions if position in leaves]
        if seal.kind == SealKind.ENTRIES and digest_of(leaf[4:6] for leaf in own) != seal["digest"]:
            span = _span("Entry", "Entries", seal.positions.start, seal["size"])
            how = "missing, in whole or in part" if len(own) < seal["count"] else "not as sealed"
            self.report.fail(f"{span} {how}: see seal {seal.number}, made at {seal['sealedAt']}.")
        return own

    def _check_amendment(self, seal: Statement) -> None:
        """An erasure or a pruning must not have been undone."""
        trimmed = self.trim["throughSize"] if self.trim else 0
        if positions := [position for position in (*seal.rewritten, *seal.pruned) if position > trimmed]:
            for leaf in leaves_at(self.chain, positions).values():
                with suppress(Mismatch):  # It is reported with the entry.
                    erased_by = [erasure.number for erasure in self._checker.erasures(leaf)]
                    if seal.number not in [leaf.pruned_by, *erased_by]:
                        self._fail(leaf, f"no longer shows its {seal.kind} at {seal['sealedAt']}")

    def _check_entries(self, sealing: Sequence[tuple[StoredLeaf, Statement]]) -> None:
        report, last_seal, late = self.report, None, ""
        entries = read_entries(Log(self.chain.log).table, [leaf.entry_id or "" for leaf, _ in sealing])
        for (leaf, seal), entry in zip(sealing, entries, strict=True):
            try:
                self._checker.check(leaf, entry, seal)
            except Mismatch as mismatch:
                self._fail(leaf, str(mismatch))
                continue
            if entry is None:
                report.pruned += 1
                continue
            report.verified += 1
            report.erased += leaf.erased_by is not None
            if seal is not last_seal:
                last_seal, sealed_at = seal, max(seal["sealedAt"], self.not_before)
                late = f"{datetime.fromisoformat(sealed_at) - SEALED_LATE_AFTER:%Y-%m-%d %H:%M:%S}"
            if entry.fixed[1] < late:
                report.found, report.found_until = report.found + 1, sealed_at

    def _fail(self, leaf: StoredLeaf, how: str) -> None:
        name = f"The entry {leaf.entry_id}" if leaf.entry_id else "An entry"
        self.report.fail(f"{name} (number {leaf.position} in the chain) {how}.")


def _span(one: str, many: str, first: int, last: int) -> str:
    return f"{one} {first} is" if first == last else f"{many} {first} to {last} are"
