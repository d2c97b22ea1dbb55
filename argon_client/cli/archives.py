from pathlib import Path

import click

from ..archive import read_archive
from .terminal import password_stdin, read_password, say, write_json


@click.command(
    "decrypt-archive",
    epilog="""\b
Examples:
  argon decrypt-archive backup.argon > entries.json
  argon decrypt-archive backup.argon --output restored""",
)
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option(
    "-o",
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    help="Write entries.json and the stored files into this new directory.",
)
@password_stdin
def decrypt_archive(file: Path, output: Path | None, password_stdin: bool) -> None:
    """Open an exported archive, with no server, and print it as JSON."""
    archive = read_archive(file, read_password("The archive's password", password_stdin))
    if output:
        archive.extract(output)
        say(f"Wrote {output}. Nothing in it is encrypted.")
        return
    write_json(archive.document)
    if archive.files():
        say("The archive also holds files. Use --output to get them.")
