import click

from ..errors import ClientError
from ..format.errors import FormatError
from .connecting import connected
from .names import Directory, folded
from .terminal import harmless, write


def complete_name(ctx: click.Context, parameter: click.Parameter, typed: str) -> list[str]:
    """Completes vaults and folders, and the entries in the one typed so far. Offers nothing while locked."""
    try:
        with connected(may_ask=False) as client:
            directory = Directory(client)
            entries = client.entries.all(within=directory.holders(typed))
    except (ClientError, FormatError, OSError):
        return []
    places = (f"{path}/" for path in directory.paths.values())
    names = {*places, *(directory.path_of(entry) for entry in entries if not entry.warning)}
    return sorted(name for name in names if folded(name).startswith(folded(typed)) and harmless(name) == name)


# Click's own script for bash would put a title on the command line unquoted, and others choose titles.
_BASH = r"""
_argon_completion() {
    local IFS=$'\n' type value
    COMPREPLY=()
    while IFS=, read -r type value; do
        case $type in
            dir) compopt -o dirnames ;;
            file) compopt -o default ;;
            plain) COMPREPLY+=("$(printf %q "$value")") ;;
        esac
    done < <(env COMP_WORDS="${COMP_WORDS[*]}" COMP_CWORD="$COMP_CWORD" _ARGON_COMPLETE=bash_complete "$1")
    [[ ${COMPREPLY[0]} == */ ]] && compopt -o nospace
    return 0
}
complete -F _argon_completion argon
"""
# Click's own script for fish would cut a title at its first comma.
_FISH = r"""
function _argon_completion
    set -l typed (commandline --cut-at-cursor --current-process)
    set -l word (commandline --current-token)
    env COMP_WORDS="$typed" COMP_CWORD="$word" _ARGON_COMPLETE=fish_complete argon |
        while read -l --delimiter , type value
            switch $type
                case dir
                    __fish_complete_directories $value
                case file
                    __fish_complete_path $value
                case plain
                    printf '%s\n' $value
            end
        end
end
complete --command argon --no-files --arguments '(_argon_completion)'
"""


@click.command(
    epilog="""\b
Add one of these to your shell's start-up file:
  eval "$(argon completion bash)"
  eval "$(argon completion zsh)"
  argon completion fish | source"""
)
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
def completion(shell: str) -> None:
    """Print a script that completes commands, options and entries' names."""
    from click.shell_completion import ZshComplete

    root = click.get_current_context().find_root().command
    zsh = ZshComplete(root, {}, "argon", "_ARGON_COMPLETE")
    write(zsh.source() if shell == "zsh" else {"bash": _BASH, "fish": _FISH}[shell].lstrip())
