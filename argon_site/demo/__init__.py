"""What `serve --demo` runs: a throwaway installation with an example team."""
