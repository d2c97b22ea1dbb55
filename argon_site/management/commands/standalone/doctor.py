import click

from argon_site.runtime.django_setup import django_on_existing_data
from argon_site.runtime.roles import APP

COLORS = {"ok": "green", "warning": "yellow", "problem": "red"}


@click.command()
def doctor() -> None:
    """Checks this installation and says what to mend. Exits with 1 on a problem, and 0 on mere warnings.

    Run it while Argon is serving, with the same settings.
    """
    levels = set()
    with django_on_existing_data(APP):
        from argon_site.doctor.examination import examine

        for subject, finding in examine():
            levels.add(finding.level)
            level = click.style(f"{finding.level:<8}", fg=COLORS[finding.level])
            click.echo(f"{level} {subject:<9} {finding.text}")
    if "problem" in levels:
        raise SystemExit(1)
