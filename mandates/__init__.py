"""Direct-debit mandates."""
