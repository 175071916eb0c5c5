"""Keys, encrypted files, and the vault of secret numbers."""
