import grimp

PACKAGES = ("argon_site", "vaults", "teams", "accounts", "audit", "argon_core", "argon_client")


def test_no_module_imports_itself_by_way_of_others():
    """import-linter checks the layers. A circle inside one layer passes that check."""
    graph = grimp.build_graph(*PACKAGES, exclude_type_checking_imports=True, cache_dir=None)
    circles = [
        (module, *way_back)
        for module in graph.modules
        for imported in graph.find_modules_directly_imported_by(module) - {module}
        if (way_back := graph.find_shortest_chain(imported, module))
    ]
    assert circles == []
