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
