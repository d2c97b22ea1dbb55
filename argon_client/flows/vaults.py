from collections.abc import Sequence
from dataclasses import dataclass
from uuid import UUID, uuid4

from .. import wire
from ..format.documents import Document
from ..format.envelopes import seal, wrap
from ..format.keys import Key, Kind
from ..resources import Container, Target
from ..session import Session
from .rekeying import change_after_rekeying, rekey


@dataclass(frozen=True)
class Named:
    container: Container
    # The vault's name, then the folders' from the top down.
    path: tuple[str, ...]
    personal: bool
    rights: int


class Vaults:
    def __init__(self, session: Session) -> None:
        self.session = session

    def all(self) -> list[Named]:
        """Every vault and folder in which something can be read."""
        places = self.session.places()
        vaults = {
            row["id"]: Named(Container(UUID(row["id"])), (_name(row),), row["personal"], row["rights"])
            for row in places["vaults"]
        }
        found = list(vaults.values())
        for row in places["folders"]:
            vault = vaults[row["vault"]]
            container = Container(vault.container.id, UUID(row["id"]))
            found.append(Named(container, (*vault.path, *row["path"]), vault.personal, row["rights"]))
        return found

    def create(self, name: str, *, personal: bool = False) -> Container:
        session, id = self.session, uuid4()

        def build(bundle: wire.Bundle) -> Document:
            key = bundle.add_key(Key.generate(Kind.PERSONAL if personal else Kind.VAULT, id))
            if personal:
                bundle.envelopes.append(wrap(key, session.key))
            else:
                session.fetch_certificates([session.admins()])
                admins = session.keyring.recipient(Kind.ADMINS, session.admins())
                holders = session.describe(session.key, session.name), admins
                bundle.envelopes += [seal(key, holder, session.key) for holder in holders]
            return {"id": id, "name": name, "personal": personal}

        session.change("POST", "/vaults", build)
        return Container(id)

    def create_folder(self, parent: Container, name: str) -> Container:
        return self.create_folders(parent, [name])[0]

    def create_folders(self, parent: Container, names: Sequence[str]) -> list[Container]:
        made = {Container(parent.vault, uuid4()): name for name in names}
        folders = [{"id": folder.id, "name": name, "parent": parent.folder} for folder, name in made.items()]

        def build(bundle: wire.Bundle) -> Document:
            holder = self.session.key_to_write(parent)
            for folder in made:
                bundle.envelopes.append(wrap(bundle.add_key(Key.generate(Kind.FOLDER, folder.id)), holder))
            return {"vault": parent.vault, "folders": folders}

        change_after_rekeying(self.session, "POST", "/folders", build)
        return list(made)

    def rename(self, container: Container, name: str) -> None:
        self.session.api.put(f"{_path(container)}/name", {"name": name})

    def move_folder(self, folder: Container, to: Container, *, then_rekey: bool = True) -> None:
        def build(bundle: wire.Bundle) -> Document:
            bundle.envelopes.append(wrap(self.session.key_to_write(folder), self.session.key_to_write(to)))
            return {"parent": to.folder}

        change_after_rekeying(self.session, "POST", f"/folders/{folder.folder}/move", build)
        if then_rekey:
            rekey(self.session)

    def change_owner(self, vault: Container, heir: Target, *, then_rekey: bool = True) -> None:
        def build(bundle: wire.Bundle) -> Document:
            bundle.envelopes += self.session.seal_for(heir, [self.session.key_to_share(vault)])
            return {"member": heir.id}

        self.session.change("PUT", f"/vaults/{vault.id}/owner", build)
        if then_rekey:
            rekey(self.session)

    def delete(self, container: Container, *, then_rekey: bool = True) -> None:
        """Deletes a vault with all that is in it, or a folder, whose entries move to the top of the vault."""
        self.session.api.delete(_path(container))
        if then_rekey and container.folder:
            rekey(self.session)


def _name(vault: Document) -> str:
    """Returns a vault's name, after its owner's address if it is open by emergency access.

    Most personal vaults have the same name, and a path must go on meaning one's own.
    """
    owner = vault["entrusted_by"]
    return f"{owner['address']}:{vault['name']}" if owner else str(vault["name"])


def _path(container: Container) -> str:
    return f"/{'folders' if container.folder else 'vaults'}/{container.id}"
