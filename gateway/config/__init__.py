"""From sites.yaml to a frozen model."""
