"""The “change due” mark on an entry whose secret someone knows who should not."""
