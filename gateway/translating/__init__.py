"""The round trip to translators: what there is to translate, export and import."""
