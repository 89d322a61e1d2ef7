"""Whether one entry is what its chain says. Verification and pruning both ask."""

from collections.abc import Collection
from functools import lru_cache

from audit.models import Chain, SealKind
from audit.seals.chains import StoredLeaf
from audit.seals.logs import StoredEntry
from audit.seals.statements import Statement, read_statement

_KEPT_SEALS = 64


class Mismatch(Exception):
    """Its text completes a sentence about an entry."""


class EntryChecker:
    """It takes the seals that a leaf points to as they stand, unless it is given the keys to `trust`."""

    def __init__(self, chain: Chain, trust: Collection[str] | None = None) -> None:
        self._chain, self._trust = chain, trust
        self.seal = lru_cache(maxsize=_KEPT_SEALS)(self._read_seal)

    def check(self, leaf: StoredLeaf, entry: StoredEntry | None, seal: Statement) -> None:
        """`seal` is the one that covers the leaf, whose digest the caller has checked."""
        if leaf.seal != seal.number:
            raise Mismatch("names another seal than its own")
        erasures = self.erasures(leaf)
        if leaf.pruned_by is not None:
            return self._check_pruned(leaf, [seal, *erasures])
        if entry is None:
            raise Mismatch("is missing")
        if entry.fixed_hash() != leaf.fixed:
            raise Mismatch("differs from its seal in its id, time, game, group, action or kind of actor")
        expected = erasures[0].rewritten[leaf.position].now if erasures else leaf.content
        if entry.content_hash(leaf.salt) != expected:
            raise Mismatch("differs from its seal in its actor, target or details")
        return None

    def erasures(self, leaf: StoredLeaf) -> list[Statement]:
        """Those that rewrote the entry, newest first. Each must have found what the one before it left."""
        erasures: list[Statement] = []
        number, found = leaf.erased_by, None
        while number is not None:
            erasure = self._later_seal(leaf, number, SealKind.ERASURE)
            if erasure is None or (rewriting := erasure.rewritten.get(leaf.position)) is None:
                raise Mismatch("is marked as erased, but no seal says so")
            if erasures and found != rewriting.now:
                break
            erasures.append(erasure)
            number, found = rewriting.after, rewriting.was
        if erasures and (number is not None or found != leaf.content):
            raise Mismatch(f"had been changed before it was erased, at {erasures[-1]['sealedAt']}")
        return erasures

    def _check_pruned(self, leaf: StoredLeaf, relied_on: list[Statement]) -> None:
        pruning = self._later_seal(leaf, leaf.pruned_by, SealKind.PRUNING)
        if pruning is None or leaf.position not in pruning.pruned or leaf.entry_id or leaf.salt:
            raise Mismatch("is marked as pruned, but no seal says so")
        # Otherwise seals could be swapped for the moment of the pruning, and put back afterwards.
        if any(seal.hash not in pruning.checked for seal in relied_on):
            raise Mismatch(f"had been changed before it was pruned, at {pruning['sealedAt']}")

    def _later_seal(self, leaf: StoredLeaf, number: object, kind: SealKind) -> Statement | None:
        seal = self.seal(number) if type(number) is int and number > leaf.seal else None
        return seal if seal and seal.kind == kind else None

    def _read_seal(self, number: int) -> Statement | None:
        seal = read_statement(self._chain.seals.filter(number=number).first())
        if seal and self._trust is not None and not (seal["key"] in self._trust and seal.is_signed):
            return None
        return seal
