"""Changes to a document: `extends`, policies, and the paths that they name."""
