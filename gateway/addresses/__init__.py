"""Pages' addresses in each language: translating them, finding them again, and the sitemap. It does no I/O."""
