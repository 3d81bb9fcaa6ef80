"""Builds the model from sites.yaml."""
