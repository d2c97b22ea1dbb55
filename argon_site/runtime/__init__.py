"""Starting and supervising the server. Nothing here needs Django to be set up."""
