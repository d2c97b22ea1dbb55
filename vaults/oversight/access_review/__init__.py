"""The access review: who can reach each vault, and keeping or revoking each grant."""
