"""The API for the systems that feed us, its tokens, and webhooks."""
