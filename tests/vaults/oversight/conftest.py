from tests.vaults.sharing.conftest import editing, entry

__all__ = ["editing", "entry"]
