"""Access requests, the access review, the offboarding report and “change due”."""
