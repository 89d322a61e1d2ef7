from audit.models.entries import AuditEntry
from audit.models.operations import Operation, OperationCounter, OperationStatus
from audit.models.seals import AuditSettings, Chain, Leaf, Seal, SealKind, UnsealedEntry

__all__ = [
    "AuditEntry",
    "AuditSettings",
    "Chain",
    "Leaf",
    "Operation",
    "OperationCounter",
    "OperationStatus",
    "Seal",
    "SealKind",
    "UnsealedEntry",
]
