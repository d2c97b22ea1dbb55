"""The commands that run before Django is set up, or without it. `argon_site.cli` starts them."""
