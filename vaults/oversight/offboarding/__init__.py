"""The report of what a member knows, and so what to change when they leave."""
