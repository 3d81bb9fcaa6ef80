"""The live objects that serve one configuration."""
