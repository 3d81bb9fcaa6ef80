"""What the admin page shows and does. It works from the catalog, so that a view costs what it shows."""
