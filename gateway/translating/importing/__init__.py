"""Imports a translator's file: matches its units with the site's texts, and saves them."""
