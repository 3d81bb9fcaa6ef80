"""The gateway's own routes, under /_gateway/."""
