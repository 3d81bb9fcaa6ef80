"""A site's GraphQL endpoint. Nothing imports it until such a site gets a request there."""
