"""Carries out the requests that `init` needs answered."""
