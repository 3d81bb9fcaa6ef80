"""The index of long lists: building it, following the upstream, and answering queries from it."""
