from argon_client.audit.record import PRUNED_ACTION
from audit.catalogue import Category, Severity, define

ACCESS_DENIED = define(
    "access_denied",
    Category.AUTH,
    "{actor} was refused access to {route}",
    severity=Severity.WARNING,
    status="blocked",
    verdict="DENY",
)
REFUSALS_COUNTED = define(
    "refusals_counted",
    Category.AUTH,
    "{actor} was refused {count} more times ({action})",
    severity=Severity.WARNING,
    status="blocked",
    verdict="DENY",
)

EXPORT_STARTED = define("audit_export_started", Category.ADMIN, "{actor} began to export the log as {format}")
EXPORT_FINISHED = define(
    "audit_exported", Category.ADMIN, "{actor} exported {rows} events of the log as {format}"
)
VERIFICATION_FAILED = define(
    "verification_failed",
    Category.ADMIN,
    "The log failed verification: {fault}",
    severity=Severity.CRITICAL,
    status="error",
)
LOG_PRUNED = define(
    PRUNED_ACTION,
    Category.ADMIN,
    "Retention removed the events up to number {through_seq}",
    severity=Severity.CRITICAL,
)
LOG_RESTORED = define(
    "log_restored", Category.ADMIN, "{actor} restored the server from a backup", severity=Severity.CRITICAL
)
ROOT_SECRET_CHANGED = define(
    "root_secret_changed",
    Category.ADMIN,
    "{actor} replaced the server's root secret",
    severity=Severity.CRITICAL,
)
EPOCH_STARTS = (LOG_RESTORED.name, ROOT_SECRET_CHANGED.name)

PACKAGE_EXPORTED = define(
    "compliance_package_exported", Category.ADMIN, "{actor} made a compliance package for {start} to {end}"
)
FILE_EXPORTS = (EXPORT_FINISHED.name, PACKAGE_EXPORTED.name)
