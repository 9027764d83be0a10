"""The mesh to and from other libraries. Each bridge imports only its own."""
