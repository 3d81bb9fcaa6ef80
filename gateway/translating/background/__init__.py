"""What a running gateway does in the background: it syncs the catalog, and translates under `machine.auto`."""
