from audit.models.entries import AuditEntry
from audit.models.operations import Operation, OperationCounter, OperationStatus

__all__ = ["AuditEntry", "Operation", "OperationCounter", "OperationStatus"]
