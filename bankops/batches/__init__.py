"""The one way to a bank: profile, batch, checked rows, approval, bank file, answer."""
