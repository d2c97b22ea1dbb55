from audit.catalogue import Category, Severity, define

SHARE, CRITICAL = Category.SHARE, Severity.CRITICAL

NAMED = define("emergency_contact_named", SHARE, "{actor} named {contact} as an emergency contact")
CHANGED = define("emergency_contact_changed", SHARE, "{actor} changed the emergency access of {contact}")
REQUESTED = define(
    "emergency_access_requested",
    SHARE,
    "{actor} started the wait for emergency access by {contact} to vaults of {resource}",
    severity=CRITICAL,
)
REFUSED = define(
    "emergency_access_refused",
    SHARE,
    "{actor} refused emergency access by {contact}",
    severity=Severity.WARNING,
)
OPENED = define(
    "emergency_access_opened",
    SHARE,
    "Emergency access by {contact} to vaults of {resource} opened, because {reason}",
    severity=CRITICAL,
)
ENDED = define(
    "emergency_access_ended",
    SHARE,
    "Emergency access by {contact} to vaults of {resource} ended, because {reason}",
)
